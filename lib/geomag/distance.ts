import { clamp } from "../numbers";
import { median } from "../signal/statistics";
import { COMPONENTS, type History, type PastMinute } from "./site/history";
import { SMOOTHING_REACH, SPIKE_WINDOW } from "./site/cleaning";
import { NO_VARIATION, type Variation } from "./standard/quiet-curve";

const LEVEL_SAMPLES = 288;
/** Two standard errors of the widest mean at the newest minute, as a share of the noise. */
const NOISE_LEFT = 2 / Math.sqrt(SMOOTHING_REACH + 1);
/** Without a curve, a change that the last hours share is taken for the daily variation, up to this share of yellow. */
const UNKNOWN_VARIATION = { minutes: 180, share: 0.5 };

/** The level at which a variation is set on one axis: the median of these minutes, which follows drift. */
export function levelOf(minutes: PastMinute[], variation: Variation, axis: number): number {
  const stride = Math.ceil(minutes.length / LEVEL_SAMPLES);
  const residuals: number[] = [];
  for (let at = 0; at < minutes.length; at += stride)
    residuals.push(minutes[at].clean[axis] - variation(minutes[at].index, axis));
  return median(residuals);
}

/** The activity in nT: the last hour's largest distance from a daily variation. */
export function hourDistance(history: History, variation: Variation, yellow: number): number {
  const { minutes } = history;
  if (minutes.length < SPIKE_WINDOW) return 0;
  const newest = minutes[minutes.length - 1].index;
  const leeway = variation === NO_VARIATION ? UNKNOWN_VARIATION.share * yellow : 0;
  const distances = COMPONENTS.flatMap((axis) => {
    const day = levelOf(minutes, variation, axis);
    const lately = leeway && levelOf(history.since(newest - UNKNOWN_VARIATION.minutes), variation, axis);
    const level = clamp(lately, day - leeway, day + leeway);
    const doubt = NOISE_LEFT * history.extraNoise[axis];
    return history
      .since(newest - 59)
      .map(({ index, clean }) => Math.abs(clean[axis] - variation(index, axis) - level) - doubt);
  });
  return Math.max(0, ...distances);
}
