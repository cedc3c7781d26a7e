// Each sentence goes on from the valve node's name.
import { durationText } from "../numbers";
import type { AlertState, Standing } from "../report/alerts";
import { valveState } from "../report/sentences";
import type { LeakReason, ValvePhase } from "../report/types";
import type { Medium } from "../volume";

const CANNOT_SEE = "The meter cannot see at present whether any flows.";
const HOW_TO_OPEN = "To turn it on again, press the valve's Open, or reset the meter.";

export interface ValveFacts {
  phase: ValvePhase;
  medium: Medium;
  /** Of the leak for which it is closed. It is missing if a person closed it. */
  reason?: LeakReason;
  /** In seconds. */
  closesIn?: number;
  stoppedAfter?: number;
  /** The flow has stopped only after the valve had failed to stop it. */
  hasFailed?: boolean;
  /** The last change was an order to open, and not the end of a leak in its grace time. */
  wasOpened?: boolean;
  isSnoozed?: boolean;
  /** The meter is blind, or not running. */
  isFlowUnknown?: boolean;
}

export const CANNOT_RUN: Standing = {
  stands: true,
  id: "valve",
  severity: "warning",
  key: "cannot-run",
  text: "the valve node is not running, because a setting is wrong, so a leak will not close the valve. Node-RED shows which.",
};

function openText({ medium, wasOpened, isSnoozed }: ValveFacts): string {
  if (wasOpened)
    return `the valve has been told to open, so the ${medium} should be on again. If it is not, press Open again.`;
  return `the ${medium} stays on. ${isSnoozed ? "Until the snooze ends, only a burst will close the valve." : "The valve will close if there is a leak."}`;
}

function closedText({ medium, reason, stoppedAfter, hasFailed, isFlowUnknown }: ValveFacts): string {
  if (isFlowUnknown) return `the ${medium} was shut off. ${CANNOT_SEE} ${HOW_TO_OPEN}`;
  if (hasFailed)
    return `the ${medium} has stopped flowing. But it went on after the order to close, so check that the valve has really shut it off. ${HOW_TO_OPEN}`;
  const effect = stoppedAfter === undefined ? "None is flowing." : `It stopped after ${durationText(stoppedAfter)}.`;
  if (!reason) return `the ${medium} is shut off, as someone asked. ${effect} ${HOW_TO_OPEN}`;
  return `the ${medium} is shut off because of a possible leak. ${effect} The leak itself is not mended. ${HOW_TO_OPEN}`;
}

export function valveAlertState(facts: ValveFacts): AlertState {
  const { phase, medium, closesIn = 0 } = facts;
  const texts: Record<ValvePhase, string> = {
    open: openText(facts),
    "no-meter":
      "the valve's meter is not running, so a leak will not close it. Open the valve node, and check its source.",
    grace: `the ${medium} will be shut off in ${durationText(closesIn)}, unless the flow stops or you snooze the meter.`,
    closing: "the valve has been told to close.",
    closed: closedText(facts),
    failed: `the valve was told to close, but the ${medium} is still flowing. Shut it off by hand.${facts.isFlowUnknown ? ` ${CANNOT_SEE}` : ""}`,
    unconfirmed: `the valve was told to close, but that could not be confirmed, because the meter cannot see the flow. Check that the ${medium} is off. ${HOW_TO_OPEN}`,
  };
  return valveState(phase, texts[phase]);
}
