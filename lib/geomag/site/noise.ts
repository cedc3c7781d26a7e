import { clamp } from "../../numbers";
import { RingBuffer } from "../../signal/ring-buffer";
import { differences, quantile, robustSigma } from "../../signal/statistics";
import { type Vector, vectorOf } from "../../signal/vector";
import { kOfRange } from "../standard/k-scale";

const FAR_MINUTES = 8;
/** For steady noise, the lower quartile of several hours comes out at this share of the truth. */
const QUARTILE = { bias: 0.87, fewest: 4 };
const STRETCH = { minutes: 60, fewest: 12, kept: 24 };
/** The usual range of a block's 180 values, in standard deviations. */
const BLOCK_RANGE_SIGMAS = 5.5;

/** The standard deviation that the changes over so many minutes suggest. A steady trend does not add to it. */
function spreadOver(values: number[], minutes: number): number {
  return robustSigma(differences(values, minutes)) / Math.SQRT2;
}

/** Noise is the same between any two minutes, while the field's own changes grow with time. The part that grows is left out. */
function sigmaOf(stretch: Vector[], known: Vector): Vector {
  return vectorOf((axis) => {
    const values = stretch.map((value) => value[axis]);
    const [near, next, far] = [1, 2, FAR_MINUTES].map((minutes) => spreadOver(values, minutes) ** 2);
    // Pulsations do not grow either, but they are smooth: two minutes' change has nearly four times the variance of one's.
    const roughness = clamp(3 - next / near || 0, 0, 1);
    const noise = roughness * clamp(near - (far - near) / (FAR_MINUTES - 1), 0, near);
    // A storm hides the noise, and says only that it is no larger than the changes.
    return noise < near / 4 ? Math.min(QUARTILE.bias * known[axis], Math.sqrt(near)) : Math.sqrt(noise);
  });
}

/** The site's noise, from the changes between minutes. Storms add to those, so the calmer hours of the last day decide. */
export class NoiseMeter {
  /** The standard deviation of a minute value. */
  nanotesla: Vector = [0, 0, 0];
  private readonly hourly = new RingBuffer<Vector>(STRETCH.kept);
  private stretch: Vector[] = [];

  get horizontal(): number {
    return Math.max(this.nanotesla[0], this.nanotesla[1]);
  }

  /** The K that this noise alone would give. */
  kFloor(k9: number): number {
    return kOfRange(BLOCK_RANGE_SIGMAS * this.horizontal, k9);
  }

  add(value: Vector): void {
    const { hourly, stretch } = this;
    stretch.push(value);
    if (hourly.length === 0 && stretch.length >= STRETCH.fewest) this.nanotesla = sigmaOf(stretch, this.nanotesla);
    if (stretch.length < STRETCH.minutes) return;
    hourly.push(sigmaOf(stretch, this.nanotesla));
    this.stretch = [];
    const bias = hourly.length < QUARTILE.fewest ? 1 : QUARTILE.bias;
    this.nanotesla = vectorOf(
      (axis) =>
        quantile(
          hourly.toArray().map((sigma) => sigma[axis]),
          0.25,
        ) / bias,
    );
  }
}
