import { cross, dot, magnitude, scaled, type Vector } from "../../signal/vector";
import { LINE, REPLACEMENT } from "../tuning";
import { distanceFromLine, type Line } from "./line";
import { isOnRing, placeOn, reversed, type Ring } from "./ring";

/** The closed path that the field follows in one turn of the magnet. */
export type Pattern = Ring | Line;

export function isOnPattern(pattern: Pattern, field: Vector): boolean {
  if (pattern.kind === "ring") return isOnRing(placeOn(pattern, field));
  return distanceFromLine(pattern, field) < LINE.margin * pattern.swing;
}

/** About how far a field lies outside the pattern, as a fraction of its swing. The inside of a ring counts as 0. */
export function distanceOutside(pattern: Pattern, field: Vector): number {
  if (pattern.kind === "line") return distanceFromLine(pattern, field) / pattern.swing;
  const { radius, offPlane } = placeOn(pattern, field);
  return Math.max(((radius - 1) * pattern.narrowSwing) / pattern.swing, offPlane) / 2;
}

/** About how far a field is from the path itself, in µT. */
export function distanceFromPath(pattern: Pattern, field: Vector): number {
  if (pattern.kind === "line") return distanceFromLine(pattern, field);
  const { radius, offPlane } = placeOn(pattern, field);
  return Math.hypot((radius - 1) * pattern.narrowSwing, offPlane * pattern.swing) / 2;
}

/** A line's axis, or the axis that a ring turns around, as a unit vector. */
function directionOf(pattern: Pattern): Vector {
  if (pattern.kind === "line") return pattern.axis;
  const normal = cross(pattern.along, pattern.across);
  return scaled(normal, 1 / magnitude(normal));
}

/** The cosine of the angle between two patterns of one kind. It is negative if they point opposite ways. */
const cosineBetween = (a: Pattern, b: Pattern): number => dot(directionOf(a), directionOf(b));

export function flipped(pattern: Pattern): Pattern {
  return pattern.kind === "ring" ? reversed(pattern) : { ...pattern, axis: scaled(pattern.axis, -1) };
}

export function hasSameShape(a: Pattern, b: Pattern): boolean {
  return a.kind === b.kind && Math.abs(cosineBetween(a, b)) > REPLACEMENT.similar.leastCosine;
}

/** A stricter test, which a drum's ring seldom passes by chance. */
export function isScaledCopy(a: Pattern, b: Pattern): boolean {
  if (a.kind === "line" || b.kind === "line") return hasSameShape(a, b);
  const { leastCosine, roundness } = REPLACEMENT.copy;
  const isAsRound = Math.abs(a.narrowSwing / a.swing - b.narrowSwing / b.swing) < roundness;
  return isAsRound && Math.abs(cosineBetween(a, b)) > leastCosine;
}

/** A pattern of the same shape as the earlier one takes its direction, so that backflow stays backflow. */
export function alignedWith(earlier: Pattern | undefined, pattern: Pattern): Pattern {
  return earlier && hasSameShape(earlier, pattern) && cosineBetween(earlier, pattern) < 0 ? flipped(pattern) : pattern;
}

export const describePattern = ({ kind, swing }: Pattern): string => `a ${kind} of ${swing.toFixed(1)} µT`;
