import { LeastSquares } from "../../signal/least-squares";
import { principalAxes } from "../../signal/principal-axes";
import { mean } from "../../signal/statistics";
import { cross, dot, minus, plus, scaled, type Vector } from "../../signal/vector";
import { ELLIPSE } from "../tuning";

const FEWEST_POINTS = 12;

/** A field that travels round an ellipse. `along` and `across` map that onto a unit circle, turning forwards. */
export interface Ring {
  kind: "ring";
  centre: Vector;
  along: Vector;
  across: Vector;
  /** At right angles to its plane, of a length that makes the long radius 1. */
  normal: Vector;
  /** The long and the short diameter, in µT. */
  swing: number;
  narrowSwing: number;
}

/** A field in a ring's own terms. */
export interface RingPlace {
  /** In turns. */
  phase: number;
  /** 1 on the ring, and 0 at its centre. */
  radius: number;
  /** In long radii. */
  offPlane: number;
}

/** A difference of phase, brought to between -0.5 and 0.5 turns. */
export const wrapPhase = (turns: number): number => turns - Math.round(turns);

export function placeOn(ring: Ring, field: Vector): RingPlace {
  const offset = minus(field, ring.centre);
  const u = dot(offset, ring.along);
  const v = dot(offset, ring.across);
  const offPlane = Math.abs(dot(offset, ring.normal));
  return { phase: Math.atan2(v, u) / (2 * Math.PI), radius: Math.sqrt(u * u + v * v), offPlane };
}

export function isWithinRing({ radius, offPlane }: RingPlace): boolean {
  return radius < ELLIPSE.radii.outer && offPlane < ELLIPSE.offPlane;
}

export const isOnRing = (place: RingPlace): boolean => place.radius > ELLIPSE.radii.inner && isWithinRing(place);

export const reversed = (ring: Ring): Ring => ({ ...ring, across: scaled(ring.across, -1) });

/** How far these fields go round the ring, in turns. */
export function winding(ring: Ring, fields: Vector[]): number {
  const phases = fields.map((field) => placeOn(ring, field).phase);
  return phases.slice(1).reduce((sum, phase, at) => sum + wrapPhase(phase - phases[at]), 0);
}

/** The ellipse through these fields, by a linear least-squares fit of a conic in their principal plane, if they lie on one. */
export function fitRing(fields: Vector[], largestError: number): Ring | undefined {
  if (fields.length < FEWEST_POINTS) return undefined;
  const { centre: middle, axes } = principalAxes(fields);
  const [first, second] = axes;
  const flat = fields.map((field) => [dot(minus(field, middle), first), dot(minus(field, middle), second)]);
  // u² + v² = a(v² − u²) + b·uv + c·u + d·v + e
  const terms = flat.map(([u, v]) => [v * v - u * u, u * v, u, v, 1]);
  const [a, b, c, d] = new LeastSquares(terms).solve(flat.map(([u, v]) => u * u + v * v)) ?? [NaN];
  const uu = 1 + a;
  const uv = -b / 2;
  const vv = 1 - a;
  const determinant = uu * vv - uv * uv;
  if (!(determinant > 0)) return undefined;

  const toCentre = plus(scaled(first, vv * c - uv * d), scaled(second, uu * d - uv * c));
  const centre = plus(middle, scaled(toCentre, 0.5 / determinant));
  const along = scaled(plus(scaled(first, uu), scaled(second, uv)), 1 / Math.sqrt(uu));
  const across = scaled(second, Math.sqrt(determinant / uu));
  const radii = fields.map((field) => Math.hypot(dot(minus(field, centre), along), dot(minus(field, centre), across)));
  const radius = mean(radii);
  const error = Math.sqrt(mean(radii.map((each) => (each / radius - 1) ** 2)));
  const swing = (2 * radius) / Math.sqrt(1 - Math.hypot(a, uv));
  const narrowSwing = (2 * radius) / Math.sqrt(1 + Math.hypot(a, uv));
  const isRound = narrowSwing >= Math.max(ELLIPSE.leastNarrowMicrotesla, ELLIPSE.leastRoundness * swing);
  if (error > largestError || !isRound) return undefined;
  const normal = scaled(cross(first, second), 2 / swing);
  return {
    kind: "ring",
    centre,
    along: scaled(along, 1 / radius),
    across: scaled(across, 1 / radius),
    normal,
    swing,
    narrowSwing,
  };
}
