import { predictionError } from "../signal/linear-prediction";
import { RingBuffer } from "../signal/ring-buffer";
import { distance, peakOf, type Vector, vectorOf } from "../signal/vector";
import { ERRATIC, NOISE } from "./tuning";

/** The second difference of white noise has six times its variance. */
const SECOND_DIFFERENCE_GAIN = 6;

/** Estimates a sensor's noise by minimum statistics, and its resolution, whether or not the meter turns. */
export class NoiseEstimator {
  /** The standard deviation of the noisiest axis, in µT. */
  sigma = 0;
  /** The same for the last block alone, without hum or the magnet. It rises as soon as a sensor turns erratic. */
  presentSigma = 0;
  private readonly recent = new RingBuffer<Vector>(NOISE.blockSamples);
  private roughSamples = 0;
  private smallestStep = Infinity;
  private readonly blocks = new RingBuffer<number>(NOISE.blocks);
  private squares: Vector = [0, 0, 0];
  private count = 0;

  /** The smallest change that an axis has made. A coarse sensor flickers by this much while the field is still. */
  get resolution(): number {
    return this.smallestStep === Infinity ? 0 : this.smallestStep;
  }

  add(before: Vector, sample: Vector, after: Vector): void {
    for (let axis = 0; axis < 3; axis++) {
      const step = Math.abs(after[axis] - sample[axis]);
      if (step > 0 && step < this.smallestStep) this.smallestStep = step;
      this.squares[axis] += (before[axis] - 2 * sample[axis] + after[axis]) ** 2;
    }
    if (++this.count < NOISE.blockSamples) return;
    this.blocks.push(Math.sqrt(Math.max(...this.squares) / this.count / SECOND_DIFFERENCE_GAIN));
    this.sigma = Math.min(...this.blocks.toArray());
    this.squares = [0, 0, 0];
    this.count = 0;
  }

  /** Takes each sample once its spike, if it was one, has been removed. */
  addDespiked(sample: Vector): void {
    const { recent } = this;
    if (distance(sample, recent.at(-1) ?? sample) > ERRATIC.leastMicrotesla) this.roughSamples++;
    recent.push(sample);
    if (this.count % ERRATIC.everySamples !== 0) return;
    // Prediction takes some work, which a still field does not need.
    const fields = this.roughSamples > 0 && recent.isFull ? recent.toArray() : undefined;
    this.presentSigma = fields ? peakOf(vectorOf((axis) => predictionError(fields.map((field) => field[axis])))) : 0;
    this.roughSamples = 0;
  }
}
