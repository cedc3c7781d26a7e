import { clamp } from "../../numbers";
import { RingBuffer } from "../../signal/ring-buffer";
import { differences, quantile, robustSigma } from "../../signal/statistics";
import { type Vector, vectorOf } from "../../signal/vector";
import { kOfRange } from "../standard/k-scale";
import { NOISE } from "../tuning";

/** The usual range of a block's 180 values, in standard deviations. */
const BLOCK_RANGE_SIGMAS = 5.5;

/** The standard deviation that the changes over `minutes` suggest. A steady trend does not add to it. */
function spreadOver(values: number[], minutes: number): number {
  return robustSigma(differences(values, minutes)) / Math.SQRT2;
}

/** Noise is the same between any two minutes, while the field's own changes grow with time. The part that grows is left out. */
function sigmaOf(stretch: Vector[], known: Vector): Vector {
  return vectorOf((axis) => {
    const values = stretch.map((value) => value[axis]);
    const [near, next, far] = [1, 2, NOISE.farMinutes].map((minutes) => spreadOver(values, minutes) ** 2);
    // Pulsations do not grow either, but they are smooth: two minutes' change has nearly four times the variance of one's.
    const roughness = clamp(3 - next / near || 0, 0, 1);
    const noise = roughness * clamp(near - (far - near) / (NOISE.farMinutes - 1), 0, near);
    // A storm hides the noise, and says only that it is no larger than the changes.
    return noise < near / 4 ? Math.min(NOISE.quartile.bias * known[axis], Math.sqrt(near)) : Math.sqrt(noise);
  });
}

/** The site's noise, from the changes between minutes. Storms add to those, so the calmer hours of the last day decide. */
export class NoiseMeter {
  /** The standard deviation of a minute value. */
  nanotesla: Vector = [0, 0, 0];
  private readonly hourly = new RingBuffer<Vector>(NOISE.stretch.kept);
  private stretch: Vector[] = [];

  get horizontal(): number {
    return Math.max(this.nanotesla[0], this.nanotesla[1]);
  }

  /** Until there is an estimate, nothing is smoothed. Noise could then give an activity of up to this. */
  get unsmoothedPeak(): number {
    if (this.hourly.length > 0 || this.stretch.length < NOISE.stretch.fewest) return 0;
    const [x, y] = sigmaOf(this.stretch, this.nanotesla);
    return BLOCK_RANGE_SIGMAS * Math.max(x, y);
  }

  /** The K that this noise alone would give. */
  kFloor(k9: number): number {
    return kOfRange(BLOCK_RANGE_SIGMAS * this.horizontal, k9);
  }

  /** Returns whether the first full hour has just given its estimate. */
  add(value: Vector): boolean {
    const { hourly, stretch } = this;
    stretch.push(value);
    if (stretch.length < NOISE.stretch.minutes) return false;
    hourly.push(sigmaOf(stretch, this.nanotesla));
    this.stretch = [];
    const bias = hourly.length < NOISE.quartile.fewestHours ? 1 : NOISE.quartile.bias;
    this.nanotesla = vectorOf(
      (axis) =>
        quantile(
          hourly.toArray().map((sigma) => sigma[axis]),
          0.25,
        ) / bias,
    );
    return hourly.length === 1;
  }
}
