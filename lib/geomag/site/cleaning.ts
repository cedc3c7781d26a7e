import { clamp } from "../../numbers";
import { differences, median } from "../../signal/statistics";
import { SMOOTHING, SPIKE } from "../tuning";

export const SPIKE_WINDOW = SPIKE.windowMinutes;
export const SMOOTHING_REACH = SMOOTHING.reaches[0];
/** The number of earlier values that cleaning one depends on. */
export const CLEANING_REACH = SPIKE.lookBackMinutes + SMOOTHING_REACH;

/**
 * The value at one place, or the median around it if it is a spike or a passing car. The newest values have no later
 * neighbours yet, so a jump counts as a spike until it has lasted.
 */
export function despiked(values: number[], at: number, leastSpike: number): number {
  const end = Math.min(values.length, Math.max(SPIKE_WINDOW, at + 1 + (SPIKE_WINDOW >> 1)));
  const middle = median(values.slice(Math.max(0, end - SPIKE_WINDOW), end));
  const size = Math.abs(values[at] - middle);
  if (size <= leastSpike) return values[at];
  const recent = values.slice(Math.max(0, end - SPIKE.lookBackMinutes), end);
  const changes = differences(recent).map(Math.abs);
  return changes.length < SPIKE.fewestChanges || size > SPIKE.changes * median(changes) ? middle : values[at];
}

/**
 * The widest mean around one place, moved as far as each narrower one proves it wrong. Noise is averaged away, while a
 * change that stands clear of the noise shows at once.
 */
export function smoothed(values: number[], at: number, noise: number): number {
  if (noise <= 0) return values[at];
  let estimate: number | undefined;
  for (const reach of SMOOTHING.reaches) {
    const from = Math.max(0, at - reach);
    const end = Math.min(values.length, at + reach + 1);
    let sum = 0;
    for (let each = from; each < end; each++) sum += values[each];
    const mean = sum / (end - from);
    const margin = (SMOOTHING.standardErrors * noise) / Math.sqrt(end - from);
    estimate = clamp(estimate ?? mean, mean - margin, mean + margin);
  }
  return estimate!;
}
