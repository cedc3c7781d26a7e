import { cross, magnitude, type Vector } from "../signal/vector";

const LEVEL: Vector = [0, 0, 1];

/**
 * Degrees clockwise from north to the x axis, from 0 up to 360, for x forward, y right and z down. `down` is the
 * direction of gravity in the same axes. A mean of headings is taken as the heading of the mean field.
 */
export function headingDegrees(field: Vector, declinationDegrees = 0, down: Vector = LEVEL): number {
  const east = cross(down, [field[0], field[1], field[2] || 0]);
  const north = cross(east, down);
  const degrees = (Math.atan2(east[0], north[0] / magnitude(down)) * 180) / Math.PI + declinationDegrees;
  return ((degrees % 360) + 360) % 360;
}
