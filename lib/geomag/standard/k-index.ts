import { clamp } from "../../numbers";
import { mean, rangeOf } from "../../signal/statistics";
import { COMPONENTS, type History, type PastMinute } from "../site/history";
import { BLOCK_MINUTES, kOfRange } from "./k-scale";
import type { Variation } from "./quiet-curve";

// The FMI method's constants: an hourly mean reaches further at night, and by K^3.3 minutes more in a disturbance.
const K_EXPONENT = 3.3;
const LONGEST_REACH_MINUTES = 1080;
const PASSES = 2;
/** Minutes of reach by the three hours of local time, from midnight. */
const NIGHT_REACH = [90, 60, 0, 0, 0, 0, 60, 90];
const MEAN_NIGHT_REACH = mean(NIGHT_REACH);

interface Place {
  k9: number;
  longitude: number | undefined;
}

function reachMinutes(hourStart: number, k: number, { longitude }: Place): number {
  const localBlock = Math.floor((hourStart + 30 + 4 * (longitude ?? 0)) / BLOCK_MINUTES);
  const night = longitude === undefined ? MEAN_NIGHT_REACH : NIGHT_REACH.at(localBlock % NIGHT_REACH.length)!;
  return Math.min(LONGEST_REACH_MINUTES, night + k ** K_EXPONENT);
}

/**
 * The range in nT that gives a block's K, from the minutes so far. The quiet-day curve comes off first. No two days are
 * alike, so what is left of today's regular variation comes off as in the FMI method: by hourly means that are wider the
 * more disturbed the field is. They are joined by straight lines, since a harmonic fit would need the rest of the day.
 */
export function blockRange(history: History, variation: Variation, blockStart: number, station: Place): number {
  const block = history.since(blockStart);
  if (block.length === 0) return 0;
  const residual = ({ index, filtered }: PastMinute, axis: number): number => filtered[axis] - variation(index, axis);
  const before = history.since(blockStart - BLOCK_MINUTES).slice(0, -block.length);
  const hourStarts = [-60, 0, 60, 120]
    .map((offset) => blockStart + offset)
    .filter((start) => start <= block[block.length - 1].index);

  const rangeAround = (minutes: PastMinute[], level: (component: number, index: number) => number): number =>
    Math.max(
      ...COMPONENTS.map((component) =>
        rangeOf(minutes.map((minute) => residual(minute, component) - level(component, minute.index))),
      ),
    );

  function meansAround(hourStart: number, k: number): number[] {
    const reach = reachMinutes(hourStart, k, station);
    const minutes = history.since(hourStart - reach).filter(({ index }) => index < hourStart + 60 + reach);
    return COMPONENTS.map(
      (component) => minutes.reduce((sum, minute) => sum + residual(minute, component), 0) / minutes.length,
    );
  }

  const kBefore = kOfRange(
    rangeAround(before, () => 0),
    station.k9,
  );
  let range = rangeAround(block, () => 0);
  for (let pass = 0; pass < PASSES; pass++) {
    const k = kOfRange(range, station.k9);
    const knots = hourStarts
      .map((start) => ({ index: start + 30, means: meansAround(start, start < blockStart ? kBefore : k) }))
      .filter(({ means }) => !Number.isNaN(means[0]));
    range = rangeAround(block, (component, index) => {
      const right = knots.find((knot) => knot.index >= index) ?? knots[knots.length - 1];
      const left = knots[knots.indexOf(right) - 1] ?? right;
      const fraction = left === right ? 0 : clamp((index - left.index) / (right.index - left.index), 0, 1);
      return left.means[component] + fraction * (right.means[component] - left.means[component]);
    });
  }
  return range;
}
