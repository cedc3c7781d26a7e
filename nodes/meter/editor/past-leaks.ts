import { durationText } from "../../../lib/numbers";
import { converted, volumeText } from "../../../lib/volume";
import { line, smallButton } from "../../common/editor/elements";
import { askIfRunning } from "../../common/editor/requests";
import type { MeterAnswer } from "../answer";
import type { AllowedList } from "./allowed-list";
import type { MeterDialog } from "./meter-dialog";

const ASK_EVERY_MS = 2000;

type ListedLeak = MeterAnswer["pastLeaks"][number];

/** Lists the deployed meter's last leaks, each with a button that proposes an allowed use. */
export function addPastLeaks(dialog: MeterDialog, allowed: AllowedList): void {
  const { node } = dialog;
  const panel = $("#rm3100-past-leaks");
  let meter: MeterAnswer | undefined;
  /** By timestamp. A row is changed in place, so that a click on its button is not lost. */
  const rows = new Map<number, JQuery>();

  function propose(timestamp: number): void {
    const leak = meter?.pastLeaks.find((each) => each.timestamp === timestamp);
    if (!meter || !leak) return;
    const note = leak.row ? `proposed${leak.isOpen ? "Open" : ""}` : "noProposal";
    rows
      .get(timestamp)!
      .children()
      .last()
      .text(node._(`pastLeaks.${note}`));
    // The row follows the magnet's turns, so a volume per turn or a unit that was just changed applies to it.
    const { volumePerTurn } = dialog.examined.settings;
    const factor = dialog.examined.variables.includes("volumePerTurn") ? 1 : volumePerTurn / meter.volumePerTurn;
    if (leak.row) allowed.propose(leak.row, factor);
  }

  function summaryOf({ reason, turns, duration, isOpen }: ListedLeak, { volumePerTurn, unit }: MeterAnswer): string {
    const shownUnit = dialog.examined.settings.unit;
    const volume = volumeText(converted(turns * volumePerTurn, unit, shownUnit), shownUnit);
    const parts = [node._(`pastLeaks.reason.${reason}`), volume, durationText(duration)];
    return [...parts, ...(isOpen ? [node._("outcome.open")] : [])].join(", ");
  }

  function newRow(timestamp: number): JQuery {
    const time = new Date(timestamp).toLocaleString([], { dateStyle: "medium", timeStyle: "short" });
    const button = smallButton(node._("pastLeaks.normal"), () => propose(timestamp));
    const words = $("<div>").append(line(time, "hint"), $('<div class="rm3100-summary">'));
    return $('<div class="rm3100-leak">').append(words, button, line("", "good"));
  }

  function show(answer: MeterAnswer | undefined): void {
    meter = answer;
    for (const leak of answer?.pastLeaks.toReversed() ?? []) {
      const row = rows.get(leak.timestamp) ?? newRow(leak.timestamp).prependTo(panel);
      rows.set(leak.timestamp, row);
      row.find(".rm3100-summary").text(summaryOf(leak, answer!));
    }
  }

  const refresh = (): void => void askIfRunning<MeterAnswer>(node).then(show, () => undefined);
  const timer = setInterval(refresh, ASK_EVERY_MS);
  dialog.onClose(() => clearInterval(timer));
  refresh();
}
