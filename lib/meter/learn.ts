import { EigenvalueDecomposition, Matrix } from "ml-matrix";
import { median } from "../signal/statistics";
import type { TimedField } from "../signal/vector";
import { distance, dot, magnitude, minus, scaled, lerp, type Vector } from "../signal/vector";
import { fitRing, phaseOn, reversed, type Ring, wrapped } from "./ring";
import { PeakDetector } from "../signal/peak-detector";

/** A field that swings along one direction, or on a path that is no ellipse. Each turning point is half a turn. */
export interface Line {
  kind: "line";
  axis: Vector;
  centre: Vector;
  swing: number;
}

export type Pattern = Ring | Line;

/** A pattern, and the turns that it finds in the path from the point `from` on. */
export interface Lesson {
  pattern: Pattern;
  from: number;
  turns: number;
  /** The point from which the path is worth keeping. */
  keepFrom: number;
  /** For a line: the times of its turning points. */
  turningMs?: number[];
}

/** A swing of 3 µT must count even when smoothing has shrunk it. */
export const LEAST_SWING_MICROTESLA = 2.3;
const LEAST_HYSTERESIS_MICROTESLA = 1.8;
/** Some meters alternate large and small swings. */
export const LEG_SHARE = 0.27;
/** A passing magnet makes at most one loop, or three turning points. */
const PROOF = { ringTurns: 1.1, turningPoints: 4 };

/** A movement counts on a line once it has so many turning points. A passing magnet's rest may be its fourth. */
export const POINTS_FROM_REST = 5;

export const hysteresisFor = (swing: number): number =>
  Math.max(Math.min(LEAST_HYSTERESIS_MICROTESLA, 0.42 * swing), 0.25 * swing);

/** Whether a fast movement of this size around this place is the magnet's. Hum moves around where the magnet rests. */
export function circles(pattern: Pattern, place: Vector, peak: number): boolean {
  const offset = minus(place, pattern.centre);
  if (pattern.kind === "line") {
    return magnitude(offset) < 0.2 * pattern.swing && Math.abs(peak - pattern.swing / 2) < 0.08 * pattern.swing + 0.6;
  }
  const radius = Math.hypot(...[pattern.along, pattern.across, pattern.normal].map((axis) => dot(offset, axis)));
  return radius < 0.5 && peak > 0.25 * pattern.swing && peak < pattern.swing;
}

/** The two directions in which the path moves most. Steps are used, and not places, so that drift and jumps count little. */
export function mainDirections(path: TimedField[]): Vector[] {
  const steps = path.slice(1).map(({ field }, at) => minus(field, path[at].field));
  const longest = 2 * median(steps.map(magnitude));
  const rows = new Matrix(steps.map((step) => scaled(step, Math.min(1, longest / magnitude(step)) || 0)));
  const { eigenvectorMatrix } = new EigenvalueDecomposition(rows.transpose().mmul(rows), { assumeSymmetric: true });
  // A direction's sign is arbitrary, and must not flip from one call to the next.
  return [2, 1]
    .map((column) => eigenvectorMatrix.getColumn(column) as Vector)
    .map((each) => scaled(each, dot(each, [4, 2, 1]) < 0 ? -1 : 1));
}

function turningPoints(
  path: TimedField[],
  axis: Vector,
  hysteresis: number,
): { tag: number; leg: number | undefined }[] {
  const zigzag = new PeakDetector();
  return path.flatMap(({ field }, at) => zigzag.push(dot(field, axis), hysteresis, at) ?? []);
}

function ringLesson(path: TimedField[], start: number, drifts: boolean): Lesson | undefined {
  const points = path.slice(start);
  const fit = points.length > 2 ? fitRing(points, mainDirections(points), drifts) : undefined;
  if (!fit) return undefined;
  // Earlier points count too, for as long as they are on the ring.
  const fields = [...(drifts ? [] : path.slice(0, start).map(({ field }) => field)), ...fit.steadied];
  let [turns, from, missed] = [0, path.length - 1, 0];
  let later: number | undefined;
  for (let at = fields.length - 1; at >= 0 && missed < 3; at--) {
    const phase = phaseOn(fit.ring, fields[at]);
    missed = phase === undefined ? missed + 1 : 0;
    if (phase === undefined) continue;
    turns += wrapped((later ?? phase) - phase);
    [later, from] = [phase, at + path.length - fields.length];
  }
  const closes =
    Math.abs(turns) < 1.5 && distance(path[from].field, path[path.length - 1].field) < 0.25 * fit.ring.swing;
  if (Math.abs(turns) < PROOF.ringTurns || closes || fit.ring.swing < LEAST_SWING_MICROTESLA) return undefined;
  return { pattern: turns > 0 ? fit.ring : reversed(fit.ring), from, turns: Math.abs(turns), keepFrom: start };
}

/** The pattern that the end of a path shows, if it shows one. */
export function learn(path: TimedField[], noiseMicrotesla: number): Lesson | undefined {
  if (path.length < 5) return undefined;
  const [axis] = mainDirections(path);
  const recentSwing = (points: { leg: number | undefined }[]): number =>
    Math.max(0, ...points.slice(-4).map(({ leg }) => leg ?? 0));
  const least = Math.max(LEAST_HYSTERESIS_MICROTESLA, 7 * noiseMicrotesla);
  const hysteresis = Math.max(least, 0.25 * recentSwing(turningPoints(path, axis, least)));
  const turning = turningPoints(path, axis, hysteresis);
  if (turning.length < 2) return undefined;

  const starts = [...new Set([9, 5, 3].map((back) => turning.at(-back)?.tag ?? 0))];
  for (const drifts of [false, true]) {
    for (const start of starts) {
      const lesson = ringLesson(path, start, drifts);
      // One loop of several may be an ellipse by itself, so the shortest stretch counts only where it is all there is.
      if (lesson && (start === starts[0] || path.length - lesson.from > 2 * (path.length - starts[starts.length - 1])))
        return lesson;
    }
  }

  const swing = recentSwing(turning.slice(-3));
  const fits = ({ leg = swing }: (typeof turning)[number]): boolean =>
    leg > LEG_SHARE * swing && leg < swing / LEG_SHARE / 2;
  const regular = turning.slice(
    Math.max(
      0,
      turning.findLastIndex((point) => !fits(point)),
    ),
  );
  if (regular.length < PROOF.turningPoints || swing < LEAST_SWING_MICROTESLA) return undefined;
  const centre = lerp(path[regular[regular.length - 1].tag].field, path[regular[regular.length - 2].tag].field, 0.5);
  const keepFrom = (regular.at(-9) ?? regular[0]).tag;
  return {
    pattern: { kind: "line", axis, centre, swing },
    from: Math.max(0, regular[0].tag - 1),
    turns: regular.length / 2,
    turningMs: regular.map(({ tag }) => path[tag].monotonicMs),
    keepFrom,
  };
}

/** Whether the path ends in a dozen swings that are too small to learn from, at a steady pace that noise would not keep. */
export function swingsWeakly(path: TimedField[], noiseMicrotesla: number): boolean {
  if (path.length < 24) return false;
  const turning = turningPoints(path, mainDirections(path)[0], Math.max(0.5, 6 * noiseMicrotesla)).slice(-13);
  const periodsMs = turning.slice(2).map(({ tag }, at) => path[tag].monotonicMs - path[turning[at].tag].monotonicMs);
  return turning.length === 13 && Math.max(...periodsMs) < 1.5 * Math.min(...periodsMs);
}
