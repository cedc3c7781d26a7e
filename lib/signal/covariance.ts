import { cross, dot, type Matrix3, type Vector, zeroFilled } from "./vector";

/** A 3 × 3 covariance matrix, as xx, yy, zz, xy, xz and yz. */
export type Covariance = number[];

export const ZERO_COVARIANCE: Covariance = [0, 0, 0, 0, 0, 0];

/** One step of an exponential moving average of the covariance. `alpha` is the weight of the new deviation. */
export function updateCovariance(covariance: Covariance, deviation: Vector, alpha: number): Covariance {
  const [x, y, z] = zeroFilled(deviation);
  const products = [x * x, y * y, z * z, x * y, x * z, y * z];
  return products.map((product, at) => covariance[at] + alpha * (product - covariance[at]));
}

/**
 * The size of a deviation in standard deviations along its own direction. `leastSigma` is added to the noise in every
 * direction, in quadrature, which also keeps the matrix invertible.
 */
export function mahalanobisDistance(deviation: Vector, covariance: Covariance, leastSigma: number): number {
  const [xx, yy, zz, xy, xz, yz] = covariance;
  const floor = leastSigma ** 2;
  const rows: Matrix3 = [
    [xx + floor, xy, xz],
    [xy, yy + floor, yz],
    [xz, yz, zz + floor],
  ];
  const d = zeroFilled(deviation);
  const adjugate = [cross(rows[1], rows[2]), cross(rows[2], rows[0]), cross(rows[0], rows[1])];
  const determinant = dot(rows[0], adjugate[0]);
  const square = (d[0] * dot(adjugate[0], d) + d[1] * dot(adjugate[1], d) + d[2] * dot(adjugate[2], d)) / determinant;
  return Math.sqrt(Math.max(0, square));
}
