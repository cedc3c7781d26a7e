import { durationText } from "../../numbers";
import { converted, knownUnit, volumeText } from "../../volume";
import type { LeakReason } from "../../report/types";
import type { MeterSettings } from "../settings";
import type { Leak, LeakEvent, LeakFigures } from "./leak";
import { HIGH_FLOW_MS } from "./rules";
import type { FlowState } from "./state";

/** A smaller use is a drip that has moved the meter, and a larger one is more than a cistern holds. */
const REFILL_LITRES = { least: 0.5, most: 15 };
/** With fewer uses of one size, no single cause stands out. */
const FEWEST_REPEATS = 10;

function withoutRest({ repeats }: LeakFigures, unit: string | undefined): string {
  if (!repeats || repeats.count < FEWEST_REPEATS)
    return "The meter has not rested since yesterday. Check the toilets and the taps.";
  const litres = converted(repeats.volume, unit, "L");
  const isRefill = !knownUnit(unit) || (litres >= REFILL_LITRES.least && litres <= REFILL_LITRES.most);
  const cause = litres < REFILL_LITRES.least ? "Look for a drip." : "Check what runs by itself.";
  return `${repeats.count} uses of about ${volumeText(repeats.volume, unit)} since yesterday, and no rest. ${isRefill ? "Check the toilets." : cause}`;
}

function causeText(leak: LeakFigures, unit: string | undefined): string {
  const { reason, highFlowDuration = HIGH_FLOW_MS / 1000 } = leak;
  const time = durationText(leak.duration);
  const volume = volumeText(leak.volume, unit);
  const flow = leak.flow === undefined ? "too fast to count" : `${volumeText(leak.flow, unit)} a minute`;
  const seen: Record<LeakReason, string> = {
    flow: `The flow has been ${flow} for ${durationText(highFlowDuration)}. Check for a burst pipe.`,
    away: `${volume} has been used while you are away.`,
    volume: `One use has taken ${volume}, in ${time}. Check for a hose or a tap that was left on.`,
    duration: `It has flowed for ${time} without a pause, and used ${volume}. Check for something that was left on.`,
    "no-rest": withoutRest(leak, unit),
  };
  return `possible leak. ${seen[reason]}`;
}

/** What was seen, and what it probably is. It goes on from the node's name. */
export function leakText(news: LeakEvent, unit: string | undefined): string {
  if (news.event === "leak") return causeText(news, unit);
  const stopped = `the leak has stopped, after ${durationText(news.duration)} and ${volumeText(news.volume, unit)}.`;
  return { stopped, reset: "the leak alert has been reset.", snooze: "the leak alert is snoozed." }[news.cause];
}

/** The same for a leak that stands, with what has become of it. */
export function standingLeakText(
  leak: Leak,
  now: { state: FlowState; flow: number },
  { unit, maxFlow = Infinity }: MeterSettings,
): string {
  const volume = volumeText(leak.volume, unit);
  if (leak.phase === "latched") {
    const took = `It took ${volume} in ${durationText(leak.duration)}`;
    return `possible leak. ${took}, and is over for now. The alert stays until it is reset.`;
  }
  const hasSlowed = leak.isDrip ?? (leak.reason === "flow" && leak.flow !== undefined && now.flow <= maxFlow);
  const sentences = [
    causeText(leak, unit),
    leak.reason === "flow" && `It has taken ${volume} so far.`,
    leak.hasEased && "The larger flow is over.",
    hasSlowed && now.state === "flowing" && now.flow > 0 && `The flow is now ${volumeText(now.flow, unit)} a minute.`,
    now.state === "unknown" && "The sensor cannot see at present whether it goes on.",
  ];
  return sentences.filter(Boolean).join(" ");
}
