import { cross, dot, type Matrix3, type Vector } from "../../vector";

/** A covariance, as xx, yy, zz, xy, xz and yz. */
export type Spread = number[];

export const NO_SPREAD: Spread = [0, 0, 0, 0, 0, 0];

/** Moves a covariance this share of the way to that of one deviation. */
export function spreadTowards(spread: Spread, deviation: Vector, share: number): Spread {
  const [x, y, z] = [deviation[0] || 0, deviation[1] || 0, deviation[2] || 0];
  return [x * x, y * y, z * z, x * y, x * z, y * z].map((product, at) => spread[at] + share * (product - spread[at]));
}

/** A deviation's size, where 1 is the surface of an ellipsoid: so many standard deviations, widened by a floor. */
export function sizeAgainst(
  deviation: Vector,
  [xx, yy, zz, xy, xz, yz]: Spread,
  deviations: number,
  floor: number,
): number {
  const base = (floor / deviations) ** 2;
  const rows: Matrix3 = [
    [xx + base, xy, xz],
    [xy, yy + base, yz],
    [xz, yz, zz + base],
  ];
  const d: Vector = [deviation[0] || 0, deviation[1] || 0, deviation[2] || 0];
  const inverse = [cross(rows[1], rows[2]), cross(rows[2], rows[0]), cross(rows[0], rows[1])];
  const square =
    (d[0] * dot(inverse[0], d) + d[1] * dot(inverse[1], d) + d[2] * dot(inverse[2], d)) / dot(rows[0], inverse[0]);
  return Math.sqrt(Math.max(0, square)) / deviations;
}
