import { updateCovariance, ZERO_COVARIANCE } from "../../signal/covariance";
import { minus, scaled, type Vector } from "../../signal/vector";
import { SPIKE } from "../tuning";
import { sizeAgainst } from "./noise-model";

const USUAL = { sigmas: SPIKE.sigmas, microtesla: SPIKE.leastMicrotesla };

/** Withholds a sample that jumps, until the next one confirms it. Any other sample passes with no delay. */
export class SpikeGate {
  private last: Vector | undefined;
  private lastJumped = false;
  private steps = ZERO_COVARIANCE;
  private learnedMs = 0;

  /** Returns the sample, or the one before it. */
  pass(field: Vector, elapsedMs: number): Vector {
    const { last = field } = this;
    const step = minus(field, last);
    const size = sizeAgainst(step, this.steps, USUAL);
    const withholds = size > 1 && !this.lastJumped;
    this.lastJumped = size > 1;
    // A jump is learned as the largest usual step, so that a spike teaches little, and new hum is soon known.
    this.learn(size > 1 ? scaled(step, 1 / size) : step, elapsedMs);
    this.last = withholds ? last : field;
    return this.last;
  }

  /** Takes a sample that is known to be good. */
  train(field: Vector, elapsedMs: number): void {
    if (this.last) this.learn(minus(field, this.last), elapsedMs);
    this.last = field;
  }

  private learn(step: Vector, elapsedMs: number): void {
    this.learnedMs = Math.min(this.learnedMs + elapsedMs, SPIKE.usualStepsMs);
    this.steps = updateCovariance(this.steps, step, Math.min(elapsedMs / this.learnedMs || 0, 1 / 4));
  }
}
