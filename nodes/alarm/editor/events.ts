import { directionOf } from "../../../lib/alarm/direction";
import type { alarmSchema } from "../../../lib/alarm/settings";
import type { Trial } from "../../../lib/alarm/trial";
import type { ListedEvent } from "../../../lib/events/recent-events";
import { durationText } from "../../../lib/numbers";
import type { Dialog } from "../../common/editor/dialog";
import { line, smallButton } from "../../common/editor/elements";
import { addEventList } from "../../common/editor/event-list";

/** The alarm's recent events, and whether each would raise it with the dialog's settings. */
export function addAlarmEvents(dialog: Dialog<typeof alarmSchema.fields>): void {
  const { node } = dialog;

  /** The direction that an event has with the dialog's settings, or else the button that teaches it. */
  function direction({ rotation }: ListedEvent): JQuery[] {
    const { inward, settleAfter } = dialog.examined.settings;
    if (!rotation || settleAfter !== "auto") return [];
    const found = directionOf(rotation, inward);
    const teach = smallButton(node._("direction.teach"), () => dialog.set({ inward: rotation.join() }));
    return [...(found ? [line(node._(`direction.${found}`))] : []), ...(found === "in" ? [] : [teach])];
  }

  /** Nothing can be said of an event that was kept without its samples. */
  function wouldRaise({ raises, values }: Trial): JQuery[] {
    return values.length > 0 ? [line(node._(raises ? "trial.raises" : "trial.ignored"), raises ? "good" : "bad")] : [];
  }

  addEventList(dialog, {
    trial: () => dialog.examined.settings,
    summary({ isOpen, isNearMiss, outcome = "cleared", peak, duration = 0 }) {
      if (isOpen) return node._("outcome.raised");
      return [
        node._(`outcome.${isNearMiss ? "nearMiss" : outcome}`),
        ...(peak === undefined ? [] : [`${peak.toFixed(1)} µT`, durationText(duration)]),
      ].join(", ");
    },
    verdict: (event, trial: Trial) => [...wouldRaise(trial), ...direction(event)],
  });
}
