import { durationText } from "../../../lib/numbers";
import type { valveSchema } from "../../../lib/valve/settings";
import { volumeText } from "../../../lib/volume";
import type { Dialog } from "../../common/editor/dialog";
import { line } from "../../common/editor/elements";
import { askIfRunning } from "../../common/editor/requests";
import type { ValveAnswer } from "../answer";

const ASK_EVERY_MS = 500;
/** The settings on which a press of a button depends. */
const ORDER_SETTINGS = ["source", "closePayload", "openPayload"] as const;
const KINDS = {
  open: "good",
  grace: "bad",
  failed: "bad",
  unconfirmed: "bad",
  "no-meter": "bad",
  closing: "plain",
} as const;

export type ValveDialog = Dialog<typeof valveSchema.fields>;

/** The key of the sentence on the valve's state, and its colour. */
function verdictOf({
  phase,
  isMeterFaulty,
  isSnoozed,
  flowState,
  hasFailed,
  stoppedAfter,
}: ValveAnswer): [string, "good" | "bad" | "plain"] {
  if (phase === "open" && isMeterFaulty) return ["meterFault", "bad"];
  if (phase === "open" && isSnoozed) return ["snoozed", "plain"];
  if (phase !== "closed") return [phase, KINDS[phase]];
  if (flowState === "flowing") return ["flowsAgain", "bad"];
  if (hasFailed) return ["closedLate", "bad"];
  return stoppedAfter === undefined ? ["untested", "plain"] : ["closed", "good"];
}

function stateLines({ node }: ValveDialog, answer: ValveAnswer): JQuery[] {
  const { reason, closesIn, stoppedAfter = 0, flowState = "unknown", flow = 0, unit, source } = answer;
  const [key, kind] = verdictOf(answer);
  const sentences = [
    node._(`state.${key}`, { time: durationText(closesIn ?? stoppedAfter) }),
    reason && `${node._("state.cause")} ${node._(`reason.${reason}`)}.`,
  ];
  const lines = [
    line(sentences.filter(Boolean).join(" "), kind),
    line(node._(`flow.${flowState}`).replace("VOLUME", () => volumeText(flow, unit))),
  ];
  if (source === "simulator" || source === "replay") lines.push(line(node._(`warning.${source}`), "bad"));
  if (!answer.isWired) lines.push(line(node._("warning.unwired"), "bad"));
  return lines;
}

/** Shows what the deployed valve is doing. Its buttons act on it at once, so they wait while the dialog has other orders. */
export function addPresentState(dialog: ValveDialog): void {
  const { node } = dialog;
  const panel = $("#rm3100-state");
  const buttons = $("#rm3100-close, #rm3100-open").prop("disabled", true);

  function show(answer: ValveAnswer | undefined): void {
    const { settings, variables } = dialog.examined;
    const differs = (name: (typeof ORDER_SETTINGS)[number]): boolean =>
      !variables.includes(name) && String(settings[name]) !== String(answer?.settings[name]);
    const isEdited = ORDER_SETTINGS.some(differs);
    buttons.prop("disabled", !answer || isEdited);
    panel.empty().append(answer ? stateLines(dialog, answer) : line(node._("warning.notRunning"), "hint"));
    if (answer && isEdited) panel.append(line(node._("warning.edited"), "hint"));
  }

  const ask = (question = {}): void =>
    void askIfRunning<ValveAnswer>(node, question).then(show, (error: Error) =>
      panel.empty().append(line(error.message, "bad")),
    );
  $("#rm3100-close").on("click", () => ask({ command: "close" }));
  $("#rm3100-open").on("click", () => ask({ command: "open" }));
  const timer = setInterval(ask, ASK_EVERY_MS);
  dialog.onClose(() => clearInterval(timer));
  ask();
}
