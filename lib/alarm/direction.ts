import { round } from "../numbers";
import { cross, dot, magnitude, scaled, type Vector } from "../signal/vector";
import { DIRECTION } from "./tuning";

export type Direction = "in" | "out";

/**
 * b(t) × b(t + dt), scaled to about the angle between two changes in the field. Unscaled, a sum of these would be ruled
 * by the moment when one part of the car is nearest, and that differs most from car to car.
 */
export function turnBetween(earlier: Vector, later: Vector): Vector {
  return scaled(cross(earlier, later), 1 / (dot(later, later) + DIRECTION.noiseMicrotesla ** 2));
}

/**
 * As a vehicle passes, the change in the field turns about one axis, and it turns the other way when the vehicle goes
 * back. Null if the change kept to a line, as a door's or a current's does.
 */
export function rotationOf(turned: Vector): Vector | null {
  const radians = magnitude(turned);
  if (!(radians > DIRECTION.leastRadians)) return null;
  return scaled(turned, 1 / radians).map((value) => round(value, 3)) as Vector;
}

/** Null when unsure, since a wrong direction is worse than none. */
export function directionOf(rotation: Vector | null, inward: Vector | undefined): Direction | null {
  if (!rotation || !inward) return null;
  const cosine = dot(rotation, inward) / magnitude(inward);
  if (Math.abs(cosine) < DIRECTION.leastCosine) return null;
  return cosine > 0 ? "in" : "out";
}
