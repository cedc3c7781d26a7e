import { durationText } from "../../numbers";
import { HIGH_FLOW_ADVICE } from "../../report/sentences";
import type { FlowState, LeakReason } from "../../report/types";
import { converted, knownUnit, volumeText } from "../../volume";
import type { MeterSettings } from "../settings";
import type { Leak, LeakEvent, LeakFigures } from "./leak";
import { HIGH_FLOW_MS } from "./rules";

/** A smaller use is a drip that has moved the meter, and a larger one is more than a cistern holds. */
const REFILL_LITRES = { least: 0.5, most: 15 };
/** With fewer uses of one size, no single cause stands out. */
const FEWEST_REPEATS = 10;

const OPENINGS = { water: "possible leak.", gas: "possible gas leak." };
const LEFT_ON = { water: "Check for a hose or a tap that was left on.", gas: "Check for a burner that was left on." };
const IS_LATCHED = "The alert stays until it is reset.";
const IF_NORMAL = "If this was normal, open the meter node in Node-RED, and press “This was normal”.";

export type Wording = Pick<MeterSettings, "unit" | "medium">;

function withoutRest({ repeats }: LeakFigures, { unit, medium }: Wording): string {
  const notRested = "The meter has not rested since yesterday.";
  if (medium === "gas") return `${notRested} Check for a burner that is on low, or a pilot light.`;
  if (!repeats || repeats.count < FEWEST_REPEATS) return `${notRested} Check the toilets and the taps.`;
  const litres = converted(repeats.volume, unit, "L");
  const isRefill = !knownUnit(unit) || (litres >= REFILL_LITRES.least && litres <= REFILL_LITRES.most);
  const cause = litres < REFILL_LITRES.least ? "Look for a drip." : "Check what runs by itself.";
  return `${repeats.count} uses of about ${volumeText(repeats.volume, unit)} since yesterday, and no rest. ${isRefill ? "Check the toilets." : cause}`;
}

function causeText(leak: LeakFigures, wording: Wording): string {
  const { unit, medium } = wording;
  const { reason, highFlowDuration = HIGH_FLOW_MS / 1000 } = leak;
  const time = durationText(leak.duration);
  const volume = volumeText(leak.volume, unit);
  const flow = leak.flow === undefined ? "too fast to count" : `${volumeText(leak.flow, unit)} a minute`;
  const seen: Record<LeakReason, string> = {
    flow: `The flow has been ${flow} for ${durationText(highFlowDuration)}. ${HIGH_FLOW_ADVICE[medium]}`,
    away: `${volume} has been used while you are away.`,
    volume: `One use has taken ${volume}, in ${time}. ${LEFT_ON[medium]}`,
    duration: `It has flowed for ${time} without a pause, and used ${volume}. Check for something that was left on.`,
    "no-rest": withoutRest(leak, wording),
  };
  return `${OPENINGS[medium]} ${seen[reason]}`;
}

/** What was seen, and what it probably is. It goes on from the node's name. */
export function leakText(news: LeakEvent, wording: Wording): string {
  if (news.event === "leak") return `${causeText(news, wording)} ${IF_NORMAL}`;
  const stopped = `the leak has stopped, after ${durationText(news.duration)} and ${volumeText(news.volume, wording.unit)}.`;
  return { stopped, reset: "the leak alert has been reset.", snooze: "the leak alert is snoozed." }[news.cause];
}

/** The same for a leak that stands, with what has become of it. */
export function standingLeakText(
  leak: Leak,
  now: { state: FlowState; flow: number; maxFlow: number },
  wording: Wording & { latch: boolean },
): string {
  const { unit, medium } = wording;
  const volume = volumeText(leak.volume, unit);
  if (leak.phase === "latched") {
    const took = `It took ${volume} in ${durationText(leak.duration)}`;
    return `${OPENINGS[medium]} ${took}, and is over for now. ${IS_LATCHED} ${IF_NORMAL}`;
  }
  const hasSlowed = leak.isDrip ?? (leak.reason === "flow" && leak.flow !== undefined && now.flow <= now.maxFlow);
  const sentences = [
    causeText(leak, wording),
    leak.reason === "flow" && `It has taken ${volume} so far.`,
    leak.hasEased && "The larger flow is over.",
    hasSlowed && now.state === "flowing" && now.flow > 0 && `The flow is now ${volumeText(now.flow, unit)} a minute.`,
    now.state === "unknown" && "The sensor cannot see at present whether it goes on.",
    wording.latch && IS_LATCHED,
    IF_NORMAL,
  ];
  return sentences.filter(Boolean).join(" ");
}
