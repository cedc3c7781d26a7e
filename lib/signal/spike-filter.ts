import { distance, type Vector } from "./vector";

/** The usual step is an average over about this many samples, since a spike is one sample long at any rate. */
const USUAL_STEP_SAMPLES = 8;

export interface SpikeLimits {
  /** A spike is further than this from both of its neighbours… */
  least: number;
  /** …plus this many times the usual step, or the step between the neighbours if that is larger. */
  steps: number;
}

/** Tells a single bad sample from a signal that really moves. It needs the sample after the one in question. */
export class SpikeFilter {
  private usualStep = 0;

  constructor(private readonly limits: SpikeLimits) {}

  /** Call it once for each sample. */
  isSpike(before: Vector, sample: Vector, after: Vector): boolean {
    const jump = Math.min(distance(sample, before), distance(sample, after));
    const limit = this.limits.least + this.limits.steps * Math.max(this.usualStep, distance(before, after));
    this.usualStep += (Math.min(jump, limit) - this.usualStep) / USUAL_STEP_SAMPLES;
    return jump > limit;
  }
}
