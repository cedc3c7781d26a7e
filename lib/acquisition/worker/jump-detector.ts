import { Ema } from "../../signal/moving-average";
import type { Vector } from "../../signal/vector";

/** A step is a jump if it is this many times the usual one, or this fraction of the value. */
const JUMP = { usualSteps: 4, fraction: 0.05, leastCounts: 4 };
/** The usual step is a moving average over this time, or over this many conversions if those take longer. */
const TIME_CONSTANT_MS = 850;
const FEWEST_CONVERSIONS = 32;

/** Detects the jump that a change of gain makes. The field can jump too, so it only calls for a check of the settings. */
export class JumpDetector {
  private previous: Vector = [NaN, NaN, NaN];
  private readonly usualSteps = [0, 1, 2].map(() => new Ema(TIME_CONSTANT_MS));

  jumped(counts: Vector, periodMs: number): boolean {
    let jumped = false;
    for (let axis = 0; axis < 3; axis++) {
      const step = Math.abs(counts[axis] - this.previous[axis]);
      if (Number.isNaN(step)) continue;
      const usual = this.usualSteps[axis];
      const limit = Math.min(JUMP.usualSteps * usual.value, JUMP.fraction * Math.abs(this.previous[axis]));
      // Near 0 a fraction means little, and noise would call for a check each time.
      jumped ||= step > Math.max(limit, JUMP.leastCounts);
      usual.update(step, Math.min(periodMs, TIME_CONSTANT_MS / FEWEST_CONVERSIONS));
    }
    this.previous = counts;
    return jumped;
  }
}
