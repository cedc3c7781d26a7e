import type { Vector } from "../vector";

/** A step stands out from the usual ones by this factor, and any step of this share of the value does. */
const JUMP = { usualSteps: 4, share: 0.05, leastCounts: 4 };
const MEMORY_CONVERSIONS = 32;

/** Notices the jump that a change of gain makes. The field may as well have made it, so it only calls for a check. */
export class JumpWatch {
  private previous: Vector = [NaN, NaN, NaN];
  private readonly usualSteps = [0, 0, 0];

  jumped(counts: Vector): boolean {
    let jumped = false;
    for (let axis = 0; axis < 3; axis++) {
      const step = Math.abs(counts[axis] - this.previous[axis]);
      if (Number.isNaN(step)) continue;
      const limit = Math.min(JUMP.usualSteps * this.usualSteps[axis], JUMP.share * Math.abs(this.previous[axis]));
      // Near 0 a share means little, and noise would call for a check each time.
      jumped ||= step > Math.max(limit, JUMP.leastCounts);
      this.usualSteps[axis] += (step - this.usualSteps[axis]) / MEMORY_CONVERSIONS;
    }
    this.previous = counts;
    return jumped;
  }
}
