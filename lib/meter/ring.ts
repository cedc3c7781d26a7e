import { LeastSquares } from "../signal/least-squares";
import { mean } from "../signal/statistics";
import type { TimedField } from "../signal/vector";
import { cross, dot, minus, plus, scaled, type Vector } from "../signal/vector";

/** The ellipse on which the field travels. `along` and `across` map it onto a unit circle, turning forwards. */
export interface Ring {
  kind: "ring";
  centre: Vector;
  along: Vector;
  across: Vector;
  /** At right angles to its plane, of a length that makes the long radius 1. */
  normal: Vector;
  /** The long diameter, in µT. */
  swing: number;
  narrowSwing: number;
}

/** The RMS error of the radius that a fit may leave, and the error up to which one field is on the ring. */
const TOLERANCE = { fit: 0.13, point: 0.35, offPlane: 0.6 };
const LEAST = { points: 12, roundness: 0.15, narrowSwing: 1 };

/** A difference of turns, brought to between -0.5 and 0.5. */
export const wrapped = (turns: number): number => turns - Math.round(turns);

/** The place on the ring as a share of a turn, or undefined for a field that is not on it. `slack` widens the ring. */
export function phaseOn(ring: Ring, field: Vector, slack = 1): number | undefined {
  const offset = minus(field, ring.centre);
  const [u, v] = [dot(offset, ring.along), dot(offset, ring.across)];
  const on =
    Math.abs(Math.sqrt(u * u + v * v) - 1) < slack * TOLERANCE.point &&
    Math.abs(dot(offset, ring.normal)) < slack * TOLERANCE.offPlane;
  return on ? Math.atan2(v, u) / (2 * Math.PI) : undefined;
}

export const reversed = (ring: Ring): Ring => ({ ...ring, across: scaled(ring.across, -1) });

/**
 * The ellipse through these fields, in the plane of two unit vectors, as it lies at the last one's time. With `drifts`
 * its centre may move at a steady speed. `steadied` are the fields with that drift taken out.
 */
export function fitRing(
  points: TimedField[],
  [first, second]: Vector[],
  drifts: boolean,
): { ring: Ring; steadied: Vector[] } | undefined {
  if (points.length < LEAST.points * (drifts ? 2 : 1)) return undefined;
  const middle = scaled(
    points.reduce((sum: Vector, { field }) => plus(sum, field), [0, 0, 0]),
    1 / points.length,
  );
  const lastMs = points[points.length - 1].monotonicMs;
  const spanMs = lastMs - points[0].monotonicMs || 1;
  const flat = points.map(({ field, monotonicMs }) => [
    dot(minus(field, middle), first),
    dot(minus(field, middle), second),
    (monotonicMs - lastMs) / spanMs,
  ]);
  // u² + v² = a(v² − u²) + b·uv + c·u + d·v + e, and with drift the same terms times the time.
  const terms = flat.map(([u, v, t]) => [v * v - u * u, u * v, u, v, 1, ...(drifts ? [u * t, v * t, t, t * t] : [])]);
  const [a, b, c, d, , ct = 0, dt = 0] = new LeastSquares(terms).solve(flat.map(([u, v]) => u * u + v * v)) ?? [NaN];
  const [uu, uv, vv] = [1 + a, -b / 2, 1 - a];
  const determinant = uu * vv - uv * uv;
  if (!(determinant > 0)) return undefined;
  const centreOf = (byU: number, byV: number): Vector =>
    scaled(plus(scaled(first, vv * byU - uv * byV), scaled(second, uu * byV - uv * byU)), 0.5 / determinant);
  const [centre, drift] = [plus(middle, centreOf(c, d)), centreOf(ct, dt)];
  const steadied = points.map(({ field }, at) => minus(field, scaled(drift, flat[at][2])));

  const along = scaled(plus(scaled(first, uu), scaled(second, uv)), 1 / Math.sqrt(uu));
  const across = scaled(second, Math.sqrt(determinant / uu));
  const radii = steadied.map((field) =>
    Math.hypot(dot(minus(field, centre), along), dot(minus(field, centre), across)),
  );
  const radius = mean(radii);
  const spread = Math.hypot(a, uv);
  const [swing, narrowSwing] = [(2 * radius) / Math.sqrt(1 - spread), (2 * radius) / Math.sqrt(1 + spread)];
  const fits = Math.sqrt(mean(radii.map((each) => (each / radius - 1) ** 2))) < TOLERANCE.fit * (drifts ? 0.6 : 1);
  if (!fits || narrowSwing < Math.max(LEAST.narrowSwing, LEAST.roundness * swing)) return undefined;
  const normal = scaled(cross(first, second), 2 / swing);
  return {
    ring: {
      kind: "ring",
      centre,
      along: scaled(along, 1 / radius),
      across: scaled(across, 1 / radius),
      normal,
      swing,
      narrowSwing,
    },
    steadied,
  };
}
