import { line, smallButton } from "../../common/editor/elements";
import { ask, askIfRunning } from "../../common/editor/requests";
import type { MeterAnswer } from "../answer";
import type { MeterDialog } from "./meter-dialog";

const ASK_EVERY_MS = 2000;

/** Shows a repeating signal that the deployed meter does not count, and offers to learn it. */
export function addIgnoredSignal(dialog: MeterDialog): void {
  const { node } = dialog;
  const words = line("", "bad");
  const button = smallButton(node._("ignored.learn"), () => {
    ask<MeterAnswer>(node, { learnIgnored: true }).then(show, (error: Error) => words.text(error.message));
  });
  const panel = $("#rm3100-ignored").append(words, button).prop("hidden", true);

  function show(meter: MeterAnswer | undefined): void {
    const ignored = meter?.ignored;
    panel.prop("hidden", !ignored);
    if (ignored) words.text(node._("ignored.text", { swing: ignored.swing, turns: Math.round(ignored.turns) }));
  }

  const refresh = (): void => void askIfRunning<MeterAnswer>(node).then(show, () => undefined);
  const timer = setInterval(refresh, ASK_EVERY_MS);
  dialog.onClose(() => clearInterval(timer));
  refresh();
}
