import { clamp } from "../numbers";
import { median } from "../signal/statistics";
import { medianOf, minus, type Vector } from "../signal/vector";
import { COMPONENTS, type History, type PastMinute } from "./site/history";
import { SPIKE_WINDOW } from "./site/cleaning";
import { horizontal } from "./site/steps";
import { MOVEMENT } from "./tuning";
import { NO_VARIATION, type Variation } from "./standard/quiet-curve";

const LEVEL_SAMPLES = 288;
/** Without a curve, a slow change over the last hours is taken for the daily variation, up to this fraction of yellow. */
const UNKNOWN_VARIATION = { minutes: 180, fraction: 0.5 };

/** The level at which a variation is set on one axis: the median of these minutes, which follows drift. */
export function levelOf(minutes: PastMinute[], variation: Variation, axis: number): number {
  const stride = Math.ceil(minutes.length / LEVEL_SAMPLES);
  const residuals: number[] = [];
  for (let at = 0; at < minutes.length; at += stride)
    residuals.push(minutes[at].filtered[axis] - variation(minutes[at].index, axis));
  return median(residuals);
}

/** The activity in nT: the last hour's largest distance from a daily variation. */
export function hourDistance(history: History, variation: Variation, yellow: number): number {
  const { minutes } = history;
  if (minutes.length < SPIKE_WINDOW) return 0;
  const newest = minutes[minutes.length - 1].index;
  const hour = history.since(newest - 59);
  const roughnessAt = roughnessOf(hour);
  const leeway = variation === NO_VARIATION ? UNKNOWN_VARIATION.fraction * yellow : 0;
  let largest = 0;
  for (const axis of COMPONENTS) {
    const day = levelOf(minutes, variation, axis);
    const lately = leeway && levelOf(history.since(newest - UNKNOWN_VARIATION.minutes), variation, axis);
    const level = clamp(lately, day - leeway, day + leeway);
    hour.forEach(({ index, filtered }, at) => {
      const distance = Math.abs(filtered[axis] - variation(index, axis) - level);
      if (distance > largest && distance > MOVEMENT.overRoughness * roughnessAt(at)) largest = distance;
    });
  }
  return largest;
}

/**
 * For each minute, the scatter of the changes between minutes on its rougher side. A mower's field is as rough as it is large,
 * and a storm's steady fall is smooth.
 */
function roughnessOf(minutes: PastMinute[]): (at: number) => number {
  const changes = minutes.slice(1).map(({ measured }, at) => minus(measured, minutes[at].measured));
  const scatters: number[] = [];
  const scatterUpTo = (end: number): number => {
    const last = clamp(end, Math.min(SPIKE_WINDOW, changes.length), changes.length);
    scatters[last] ??= horizontalScatter(changes.slice(Math.max(0, last - SPIKE_WINDOW), last));
    return scatters[last];
  };
  return (at) => Math.max(scatterUpTo(at), scatterUpTo(at + SPIKE_WINDOW));
}

/** The median absolute deviation, in the horizontal plane. */
function horizontalScatter(vectors: Vector[]): number {
  const middle = medianOf(vectors);
  return median(vectors.map((vector) => horizontal(minus(vector, middle)))) || 0;
}
