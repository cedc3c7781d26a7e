import { seededRandom } from "../../numbers";
import { vectorOf } from "../../signal/vector";
import type { RecordedRow } from "../row";

/** The `replayFile` that stands for the generated storm. */
export const DEMO_STORM = "demo:storm";
const MINUTES = 1440;
/** For x, y and z, in µT. */
const BACKGROUND = [20, -4, 47];
const DAILY = [-0.012, 0.018, 0.005];
const DEPTH = [-0.3, 0.1, 0.06];
const WAVES = [0.07, 0.05, 0.02];
const ONSET_MINUTE = 660;
const PERIODS_MINUTES = [13, 37, 95];

/** A day of minute values that ends now: quiet at first, then a storm that builds up and eases. */
export function demoStorm(nowMs: number): RecordedRow[] {
  const random = seededRandom(1);
  const wave = (minute: number, period: number, axis: number): number =>
    Math.sin((2 * Math.PI * minute) / period + 2 * axis);
  return Array.from({ length: MINUTES }, (_, minute) => {
    const age = Math.max(0, minute - ONSET_MINUTE) / 330;
    const strength = age ** 3 * Math.exp(3 * (1 - age));
    const microtesla = vectorOf((axis) => {
      const waves = PERIODS_MINUTES.reduce(
        (sum, period) => sum + wave(minute, period, axis) * Math.sqrt(period / 95),
        0,
      );
      return (
        BACKGROUND[axis] +
        DAILY[axis] * wave(minute, MINUTES, 0) +
        strength * (DEPTH[axis] + WAVES[axis] * waves) +
        0.008 * (random() - 0.5)
      );
    });
    return { timeMs: 60_000 * (Math.floor(nowMs / 60_000) - MINUTES + minute), microtesla, lost: 0 };
  });
}
