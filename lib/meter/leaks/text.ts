import { durationText } from "../../numbers";
import { converted, knownUnit, volumeText } from "../../volume";
import type { LeakReason } from "../../report/types";
import { HIGH_FLOW_MS, type Use } from "./rules";

/** A smaller use is a drip that has moved the meter, and a larger one is more than a cistern holds. */
const REFILL_LITRES = { least: 0.5, most: 15 };
/** With fewer uses of one size, no single cause stands out. */
const FEWEST_REPEATS = 10;

interface Leak extends Use {
  event: "leak";
  reason: LeakReason;
  /** For `flow`, unless it was too fast to count. */
  flow?: number;
  /** For `no-rest`: the largest group of uses of one size. */
  repeats?: { count: number; volume: number };
}

interface LeakEnd extends Use {
  event: "leak-ended";
  reason?: LeakReason;
  cause: "stopped" | "reset" | "snooze";
}

export type LeakEvent = Leak | LeakEnd;

function withoutRest({ repeats }: Leak, unit: string | undefined): string {
  if (!repeats || repeats.count < FEWEST_REPEATS)
    return "The meter has not rested since yesterday. Check the toilets and the taps.";
  const litres = converted(repeats.volume, unit, "L");
  const isRefill = !knownUnit(unit) || (litres >= REFILL_LITRES.least && litres <= REFILL_LITRES.most);
  const cause = litres < REFILL_LITRES.least ? "Look for a drip." : "Check what runs by itself.";
  return `${repeats.count} uses of about ${volumeText(repeats.volume, unit)} since yesterday, and no rest. ${isRefill ? "Check the toilets." : cause}`;
}

/** What was seen, and what it probably is. It goes on from the node's name. */
export function leakText(news: LeakEvent, unit: string | undefined): string {
  const time = durationText(news.duration);
  const volume = volumeText(news.volume, unit);
  if (news.event === "leak-ended") {
    const stopped = `the leak has stopped, after ${time} and ${volume}.`;
    return { stopped, reset: "the leak alert has been reset.", snooze: "the leak alert is snoozed." }[news.cause];
  }
  const flow = news.flow === undefined ? "too fast to count" : `${volumeText(news.flow, unit)} a minute`;
  const seen: Record<LeakReason, string> = {
    flow: `The flow has been ${flow} for ${HIGH_FLOW_MS / 1000} s. Check for a burst pipe.`,
    away: `${volume} has been used while you are away.`,
    volume: `One use has taken ${volume}, in ${time}. Check for a hose or a tap that was left on.`,
    duration: `It has flowed for ${time} without a pause, and used ${volume}. Check for something that was left on.`,
    "no-rest": withoutRest(news, unit),
  };
  return `possible leak. ${seen[news.reason]}`;
}
