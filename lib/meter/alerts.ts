import type { AlertState } from "../report/alerts";
import type { Findings } from "../report/node-alerts";
import { leakAlert } from "../report/sentences";
import type { MeterState } from "../report/types";
import { leakText, standingLeakText } from "./leaks/text";
import type { Meter } from "./meter";

type LeakKeys =
  | "blind"
  | "breached"
  | "leakVolume"
  | "leakDuration"
  | "leak"
  | "reason"
  | "latched"
  | "away"
  | "snoozedUntil"
  | "flowState"
  | "medium";

function leakState({ leaks, flowState, reading, settings }: Meter): AlertState | undefined {
  const { leak, lastEnd, since } = leaks;
  if (leak) {
    const text = standingLeakText(leak, { state: flowState, flow: reading.flow, maxFlow: leaks.maxFlow }, settings);
    const losesLittle = leak.phase === "latched" || leak.isDrip;
    return { ...leakAlert(leak.reason, leak.key, text), since, ...(losesLittle && { reminders: "daily" }) };
  }
  if (lastEnd) return { stands: false, id: "leak", text: leakText(lastEnd, settings) };
  return flowState === "still" ? { stands: false, id: "leak", text: "there is no leak." } : undefined;
}

export function meterFindings(meter: Meter): Findings {
  const leak = leakState(meter);
  return {
    states: leak ? [leak] : [],
    fault: meter.faults.error,
    isInDoubt: meter.isInDoubt,
    medium: meter.settings.medium,
  };
}

/** The part of a meter's report that a valve acts on. */
export function leakReportOf({ leaks, flowState, view, settings }: Meter): Pick<MeterState, LeakKeys> {
  const { leak, reason, isAway: away, snoozedUntil } = leaks;
  const { medium } = settings;
  return {
    leak: leak !== undefined,
    blind: flowState === "unknown" && view === "blind",
    breached: leaks.breached,
    leakVolume: leak?.volume,
    leakDuration: leak?.duration,
    reason,
    latched: leak?.phase === "latched",
    away,
    snoozedUntil,
    flowState,
    medium,
  };
}
