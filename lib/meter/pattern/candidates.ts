import { differences, mean, quantile, rangeOf } from "../../signal/statistics";
import { distance, type Vector, vectorOf } from "../../signal/vector";
import { isErratic } from "../prefilter";
import type { PathPoint } from "../path";
import { ELLIPSE, FIT, LINE, SPEED, SWING_MICROTESLA } from "../tuning";
import { isHum } from "./hum";
import { alongLine, fitLine, type Line, peaksOf } from "./line";
import type { Pattern } from "./pattern";
import { fitRing, reversed, winding } from "./ring";

/** A ring is fitted to the last four turns, and failing that to the last two. */
const RING_PEAKS = [9, 5];

/** A pattern that the end of a path shows. Whether it is the magnet's is for `replacement.ts` to say. */
export interface Candidate {
  pattern: Pattern;
  /** The points that it was fitted to, and the time that one turn took in them. */
  points: PathPoint[];
  turnMs: number;
}

export interface Search {
  /** The smallest swing, in µT, that the sensor's noise or resolution could not make. */
  noiseSwing: number;
  /** The smallest swing that its resolution could not make. Flicker between steps on two axes can look like a ring. */
  flickerSwing: number;
  leastPeaks: number;
  ringFitError: number;
  /** The filter has shrunk any turn that was quicker than this. */
  shortestTurnMs: number;
  periodMs: number;
  /** With no pattern yet, a little over one turn of a ring is enough. */
  isFirst: boolean;
  foundHum(candidate: Candidate): void;
}

const fieldsOf = (points: PathPoint[]): Vector[] => points.map(({ field }) => field);
const spanMs = (points: PathPoint[]): number => points[points.length - 1].monotonicMs - points[0].monotonicMs;

function ringThrough(points: PathPoint[], search: Search): Candidate | undefined {
  const fields = fieldsOf(points);
  // The fields themselves are measured, since an ellipse through a few flickering values can have any size.
  const ranges = vectorOf((axis) => rangeOf(fields.map((field) => field[axis])));
  if (Math.max(...ranges) < search.flickerSwing) return undefined;
  const ring = fitRing(fields, search.ringFitError);
  const turns = ring ? winding(ring, fields) : 0;
  if (!ring || Math.abs(turns) < ELLIPSE.leastTurns) return undefined;
  // The earlier points may span a rest.
  const half = points.length >> 1;
  const lateTurnMs = spanMs(points.slice(half)) / Math.abs(winding(ring, fields.slice(half)));
  const turnMs = Math.min(spanMs(points) / Math.abs(turns), 2 * lateTurnMs);
  return { pattern: turns > 0 ? ring : reversed(ring), points, turnMs };
}

/** Whether the field kept moving from each peak to the next. */
function isContinuous(points: PathPoint[], peaks: number[]): boolean {
  return peaks.slice(1).every((end, n) => {
    const leg = points.slice(peaks[n], end + 1);
    const longestMs = Math.max(...differences(leg.map(({ monotonicMs }) => monotonicMs)));
    return longestMs <= LINE.longestStillFraction * spanMs(leg);
  });
}

/** The field's RMS distance from the middle, over time. Noise has a few large peaks, but stays near the middle. */
function spreadOf(line: Line, points: PathPoint[]): number {
  const stayedMs = differences(points.map(({ monotonicMs }) => monotonicMs));
  const squares = stayedMs.reduce((sum, ms, at) => sum + ms * alongLine(line, points[at].field) ** 2, 0);
  return Math.sqrt(squares / spanMs(points));
}

function candidateIn(points: PathPoint[], search: Search): Candidate | undefined {
  const fields = fieldsOf(points);
  const allPeaks = peaksOf(fields, Math.max(SWING_MICROTESLA.leastNoticed, search.noiseSwing) / 2);
  if (allPeaks.length < search.leastPeaks) {
    const ring = search.isFirst && search.leastPeaks === LINE.leastPeaks ? ringThrough(points, search) : undefined;
    // One loop that ends where it began may be a magnet that was carried past.
    return ring && distance(fields[0], fields[fields.length - 1]) > ring.pattern.swing / 4 ? ring : undefined;
  }
  const peakTimesMs = allPeaks.slice(-search.leastPeaks).map((at) => points[at].monotonicMs);
  if (peakTimesMs.slice(2).some((timeMs, n) => timeMs - peakTimesMs[n] < search.shortestTurnMs)) return undefined;
  for (const count of RING_PEAKS.filter((each) => each >= search.leastPeaks)) {
    const ring = ringThrough(points.slice(allPeaks.at(-count) ?? allPeaks[0]), search);
    if (ring) return ring;
  }
  const peaks = allPeaks.slice(-search.leastPeaks);
  const line = isContinuous(points, peaks) ? fitLine(fields, peaks) : undefined;
  if (!line || line.swing < search.noiseSwing) return undefined;
  const used = points.slice(peaks[0], peaks[peaks.length - 1] + 1);
  const noise = quantile(
    used.map((point) => point.noise),
    LINE.noiseQuantile,
  );
  if (spreadOf(line, used) < LINE.leastSpread * line.swing || isErratic({ noise }, line.swing)) return undefined;
  return { pattern: line, points: used, turnMs: (2 * spanMs(used)) / (peaks.length - 1) };
}

/** A signal that is sampled this few times a turn may be the alias of a faster one, or of one that turns the other way. */
function mayBeAlias({ turnMs }: Candidate, periodMs: number): boolean {
  return 1000 / periodMs < SPEED.aliasFreeHz && periodMs / turnMs > SPEED.highest.line + 0.03;
}

/**
 * Whether a line was fitted mostly to points with hum. `isHum` misses hum on top of a slow magnet, since no single sine
 * explains that mixture (scene "strong hum during ordinary use").
 */
function isLineOfHum({ pattern, points }: Candidate): boolean {
  return pattern.kind === "line" && points.filter(({ hasHum }) => hasHum).length > points.length / 2;
}

function usualStep(points: PathPoint[]): number {
  return mean(points.slice(1).map(({ field }, at) => distance(field, points[at].field)));
}

/** The patterns in the last few points of a path, then in twice as many, and so on, since the magnet's size is unknown. */
export function* findCandidates(path: PathPoint[], search: Search): Generator<Candidate> {
  for (let length = FIT.fewestPoints; length / 2 < path.length; length *= 2) {
    const stride = Math.ceil(Math.min(length, path.length) / FIT.mostUsedPoints);
    const points: PathPoint[] = [];
    for (let at = path.length - 1; at >= Math.max(0, path.length - length); at -= stride) points.push(path[at]);
    const candidate = candidateIn(points.reverse(), search);
    if (!candidate || candidate.turnMs < search.shortestTurnMs) continue;
    // Thinning a path of hum would alias it into something else.
    if (isHum(candidate.points) || isLineOfHum(candidate)) return search.foundHum(candidate);
    const isTooThin = stride > 1 && usualStep(path.slice(-length)) > FIT.largestThinnedStep * candidate.pattern.swing;
    if (!isTooThin && !mayBeAlias(candidate, stride * search.periodMs)) yield candidate;
  }
}
