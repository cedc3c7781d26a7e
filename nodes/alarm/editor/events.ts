import type { alarmSchema } from "../../../lib/alarm/settings";
import type { Trial } from "../../../lib/alarm/trial";
import { durationText } from "../../../lib/numbers";
import type { Dialog } from "../../common/editor/dialog";
import { line } from "../../common/editor/elements";
import { addEventList } from "../../common/editor/event-list";

/** The alarm's recent events, and whether each would raise it with the dialog's settings. */
export function addAlarmEvents(dialog: Dialog<typeof alarmSchema.fields>): void {
  const { node } = dialog;
  addEventList(dialog, {
    trial: () => dialog.examined.settings,
    summary({ isOpen, outcome = "cleared", peak, duration = 0 }) {
      if (isOpen) return node._("outcome.raised");
      return [
        node._(`outcome.${outcome}`),
        ...(peak === undefined ? [] : [`${peak.toFixed(1)} µT`, durationText(duration)]),
      ].join(", ");
    },
    verdict: (_, { raises }: Trial) => line(node._(raises ? "trial.raises" : "trial.ignored"), raises ? "good" : "bad"),
  });
}
