import { durationText } from "../numbers";
import { volumeText } from "../volume";
import type { LeakEvent } from "./leaks/leak";
import { leakText, type Wording } from "./leaks/text";

export interface Recovery {
  event: "recovered";
  /** What has ended: a fault, a deploy or restart, a gap between samples, a fault of the signal, or a lost total that has now been set. */
  cause: "fault" | "restart" | "gap" | "signal" | "set";
  /** The seconds for which nothing was counted, or the count was unreliable. */
  duration: number;
  /** Present if that is not exact. */
  estimate?: "at-most" | "unknown";
}

export type MeterEvent =
  | { event: "started" }
  | { event: "stopped"; volume: number; duration: number; wasLeak?: true }
  | LeakEvent
  | { event: "fault"; code: string; reason: string }
  | Recovery;

const RECOVERIES = {
  fault: "the sensor works again.",
  restart: "counting again after a deploy or restart.",
  gap: "counting again after a gap in the readings.",
};

const CONSEQUENCES: Partial<Record<string, string>> = {
  RM3100_STATE: "the total is wrong",
  RM3100_TOO_FAST: "the count may be too low",
  RM3100_SIGNAL: "the count may be too low",
};

function recoveryText({ cause, duration, estimate }: Recovery): string {
  if (cause === "set") return "the total has been set again.";
  if (cause === "signal") return `the count is reliable again, after ${durationText(duration)}.`;
  if (estimate === "unknown") return `${RECOVERIES[cause]} The clock has changed, so the uncounted time is not known.`;
  return `${RECOVERIES[cause]} Nothing was counted for ${estimate ? "up to " : ""}${durationText(duration)}.`;
}

/** A sentence fit to send to a phone. */
export function eventText(name: string, news: MeterEvent, wording: Wording): string {
  switch (news.event) {
    case "started":
      return `${name}: flow has started.`;
    case "stopped":
      return `${name}: ${volumeText(news.volume, wording.unit)} used in ${durationText(news.duration)}.`;
    case "leak":
    case "leak-ended":
      return `${name}: ${leakText(news, wording)}`;
    case "fault":
      return `${name}: ${CONSEQUENCES[news.code] ?? "the meter is not counting"}. ${news.reason}`;
    case "recovered":
      return `${name}: ${recoveryText(news)}`;
  }
}
