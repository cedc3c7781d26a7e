import { type FlowState, LEAK_REASONS, type LeakReason } from "../../report/types";

/**
 * - `none`: there is no leak.
 * - `open`: a rule was breached, and its cause has not been seen to end.
 * - `latched`: the cause has ended, and only the `latch` setting holds the leak until a reset.
 */
export type LeakState = { phase: "none" } | { phase: "open" | "latched"; reason: LeakReason };

export interface Evidence {
  /** The rules that are breached now, the gravest first. */
  breached: LeakReason[];
  flow: FlowState;
  /** A rule that is breached anew, by flow on top of the open leak. */
  renewed?: LeakReason;
  /** The open leak's cause is over, and only a drip keeps its use going. */
  hasSubsided?: boolean;
}

/**
 * - `opened`: there is a new leak, a graver reason, or a new cause on top of the old one.
 * - `eased`: the gravest cause has ended, and a lesser one goes on.
 */
export interface Transition {
  state: LeakState;
  change?: "opened" | "eased" | "latched" | "ended";
}

const isGraver = (a: LeakReason, b: LeakReason): boolean => LEAK_REASONS.indexOf(a) < LEAK_REASONS.indexOf(b);

const opening = (reason: LeakReason, change: Transition["change"]): Transition => ({
  state: { phase: "open", reason },
  change,
});

/** Every change of a leak that the meter makes by itself. The owner can also end one, by a reset or a snooze. */
export function nextLeakState(state: LeakState, evidence: Evidence, latch: boolean): Transition {
  const { breached, flow, renewed, hasSubsided } = evidence;
  const gravest = breached.at(0);
  const cause = gravest && isNewCause(state, gravest) ? gravest : renewed;
  if (cause) return opening(cause, "opened");
  if (state.phase === "none" || flow === "unknown") return { state };

  const { phase, reason } = state;
  const lacksRest = breached.includes("no-rest");
  const goesOn = phase === "open" && (reason === "no-rest" ? lacksRest : flow === "flowing");
  if (goesOn && hasSubsided && isGraver(reason, "duration")) return opening("duration", "eased");
  if (goesOn) return { state };
  if (latch) return phase === "latched" ? { state } : { state: { phase: "latched", reason }, change: "latched" };
  return lacksRest ? opening("no-rest", "eased") : { state: { phase: "none" }, change: "ended" };
}

function isNewCause(state: LeakState, reason: LeakReason): boolean {
  if (state.phase === "none") return true;
  if (state.phase === "open") return isGraver(reason, state.reason);
  // A lack of rest can outlast the use that was latched, and is then no new cause.
  return reason !== "no-rest" || state.reason === "no-rest";
}
