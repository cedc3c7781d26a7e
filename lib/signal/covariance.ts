import type { Vector } from "./vector";

/** A 3 × 3 covariance matrix, as xx, yy, zz, xy, xz and yz. */
export type Covariance = number[];

export const ZERO_COVARIANCE: Covariance = [0, 0, 0, 0, 0, 0];

/** One step of an exponential moving average of the covariance. `alpha` is the weight of the new deviation. */
export function updateCovariance(covariance: Covariance, deviation: Vector, alpha: number): Covariance {
  const x = deviation[0] || 0;
  const y = deviation[1] || 0;
  const z = deviation[2] || 0;
  const keep = 1 - alpha;
  return [
    keep * covariance[0] + alpha * x * x,
    keep * covariance[1] + alpha * y * y,
    keep * covariance[2] + alpha * z * z,
    keep * covariance[3] + alpha * x * y,
    keep * covariance[4] + alpha * x * z,
    keep * covariance[5] + alpha * y * z,
  ];
}

/**
 * The size of a deviation in standard deviations along its own direction. `leastSigma` is added to the noise in every
 * direction, in quadrature, which also keeps the matrix invertible.
 */
export function mahalanobisDistance(deviation: Vector, covariance: Covariance, leastSigma: number): number {
  // It runs eight times for each sample of an alarm, so it is written out and allocates nothing.
  const floor = leastSigma * leastSigma;
  const xx = covariance[0] + floor;
  const yy = covariance[1] + floor;
  const zz = covariance[2] + floor;
  const xy = covariance[3];
  const xz = covariance[4];
  const yz = covariance[5];
  // Gaussian elimination of x, and then of y, leaves three independent parts.
  const yVariance = yy - (xy * xy) / xx;
  const yzCovariance = yz - (xy * xz) / xx;
  const zVariance = zz - (xz * xz) / xx - (yzCovariance * yzCovariance) / yVariance;
  const x = deviation[0] || 0;
  const y = (deviation[1] || 0) - (xy / xx) * x;
  const z = (deviation[2] || 0) - (xz / xx) * x - (yzCovariance / yVariance) * y;
  return Math.sqrt(Math.max(0, (x * x) / xx + (y * y) / yVariance + (z * z) / zVariance));
}
