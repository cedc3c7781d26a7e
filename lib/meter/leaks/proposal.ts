// Makes an allowed row from a leak that the owner has called normal.
import type { LeakReason } from "../../report/types";
import { hoursText } from "../../settings/hours";
import { converted, knownUnit } from "../../volume";
import type { MeterSettings } from "../settings";
import { PROPOSAL } from "../tuning";
import type { AllowedRow } from "./allowed";
import { type FlowProfile, shapeOf, type UseShape } from "./flow-profile";
import type { TimedUse } from "./history";

const HALF_HOUR_MS = 1_800_000;

/** A long, slow use is what flowed for most of its time. Any other is what took most of its volume. */
export function shapeOfUse(profile: FlowProfile, reason: LeakReason): UseShape | undefined {
  return shapeOf(profile, reason === "duration" ? PROPOSAL.slowUse : PROPOSAL.largeUse, PROPOSAL.flowMargins);
}

/** The longest time without a use, between 0 and `untilMs`. */
function longestRestMs(uses: TimedUse[], untilMs: number): number {
  let longestMs = 0;
  let fromMs = 0;
  for (const { endMs, seconds } of uses) {
    longestMs = Math.max(longestMs, endMs - 1000 * seconds - fromMs);
    fromMs = endMs;
  }
  return Math.max(longestMs, untilMs - fromMs);
}

/** What has kept the meter from resting: the smallest kind of use without which it would have, or would have come nearest. */
export function shapeOfRestlessness(uses: TimedUse[], unrestedMs: number, restForMs: number): UseShape | undefined {
  const { flowMargins, lengthMargin } = PROPOSAL;
  const flowOf = ({ turns, seconds }: TimedUse): number => (60 * turns) / seconds;
  const kinds = uses
    // A use of less than a turn has no flow that could be measured.
    .filter(({ turns, seconds }) => turns >= 1 && seconds > 0)
    .map((example) => {
      const flow = flowOf(example);
      const isAlike = (use: TimedUse): boolean =>
        flowOf(use) >= flowMargins.below * flow &&
        flowOf(use) <= flowMargins.above * flow &&
        use.seconds <= lengthMargin * example.seconds;
      const others = uses.filter((use) => !isAlike(use));
      const restMs = Math.min(longestRestMs(others, unrestedMs), PROPOSAL.restMargin * restForMs);
      return { example, restMs };
    });
  const best = kinds.sort((a, b) => b.restMs - a.restMs || a.example.turns - b.example.turns).at(0)?.example;
  return best && { lowFlow: flowOf(best), highFlow: flowOf(best), seconds: best.seconds };
}

/** Whole half hours around a span. Undefined if that would be most of the day. */
function hoursAround([firstMs, lastMs]: [number, number]): string | undefined {
  const fromMs = HALF_HOUR_MS * Math.round((firstMs - PROPOSAL.hoursMarginMs) / HALF_HOUR_MS);
  const untilMs = HALF_HOUR_MS * Math.round((lastMs + PROPOSAL.hoursMarginMs) / HALF_HOUR_MS);
  return untilMs - fromMs > PROPOSAL.longestHoursMs ? undefined : hoursText(fromMs, untilMs);
}

export function proposeRow({ lowFlow, highFlow, seconds, span }: UseShape, settings: MeterSettings): AllowedRow {
  const { flowMargins, lengthMargin, trickle } = PROPOSAL;
  const { volumePerTurn, unit } = settings;
  const minFlow = Number((flowMargins.below * lowFlow * volumePerTurn).toPrecision(3));
  const maxFlow = Number((flowMargins.above * highFlow * volumePerTurn).toPrecision(3));
  const litresPerMinute = knownUnit(unit) ? converted(maxFlow, unit, "L") : Infinity;
  // A trickle loses so little that it can be allowed for longer, and at any time of day.
  const isTrickle = litresPerMinute < trickle.litresPerMinute;
  const leastSeconds = isTrickle ? Math.min((60 * trickle.litres) / litresPerMinute, trickle.seconds) : 0;
  const length = Math.max(lengthMargin * seconds, leastSeconds);
  const step = length < 120 ? 5 : 60;
  const hours = span && !isTrickle ? hoursAround(span) : undefined;
  const duration = Math.min(step * Math.ceil(length / step), PROPOSAL.longestSeconds);
  return { minFlow, maxFlow, duration, ...(hours && { hours }) };
}
