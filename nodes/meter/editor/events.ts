import { matches } from "../../../lib/meter/leaks/allowed";
import { volumeText } from "../../../lib/volume";
import { durationText } from "../../../lib/numbers";
import { line } from "../../common/editor/elements";
import { addEventList } from "../../common/editor/event-list";
import type { MeterDialog } from "./meter-dialog";

/** The meter's recent uses and faults, and which uses would be leaks with the dialog's settings. */
export function addMeterEvents(dialog: MeterDialog): void {
  const { node } = dialog;
  addEventList(dialog, {
    trial: () => ({}),
    summary({ isOpen, outcome, about, turns, duration }) {
      const { volumePerTurn, unit } = dialog.examined.settings;
      const what = outcome === "fault" ? about : node._(`outcome.${outcome}`);
      const sizes = [
        turns !== undefined && volumeText(turns * volumePerTurn, unit),
        duration !== undefined && durationText(duration),
      ];
      return [what, ...(isOpen ? [node._("outcome.open")] : sizes)].filter(Boolean).join(", ");
    },
    verdict({ outcome, duration = 0, turns = 0, timestamp }) {
      const { leakAfter = Infinity, maxVolume = Infinity, volumePerTurn, allowed } = dialog.examined.settings;
      const volume = turns * volumePerTurn;
      const isAllowed = allowed.some(
        (row) => matches(row, (60 * volume) / duration, timestamp) && duration <= (row.duration ?? Infinity),
      );
      const isLeak = outcome !== "fault" && !isAllowed && (duration >= leakAfter || volume > maxVolume);
      return isLeak ? line(node._("trial.leak"), "bad") : undefined;
    },
  });
}
