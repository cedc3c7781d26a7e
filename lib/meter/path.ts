import { RingBuffer } from "../signal/ring-buffer";
import { distance, type TimedField } from "../signal/vector";
import { isOnPattern, type Pattern } from "./pattern/pattern";
import { trackerFor } from "./tracking/follower";
import { PATH } from "./tuning";

/** Noise may put this many points in a row off a pattern. */
const MOST_STRAYS = 2;

export interface PathPoint extends TimedField {
  /** The counter's position at that time. */
  position: number;
  /** The standard deviation of the field's noise at that time. */
  noise: number;
  /** The field includes hum, which the filter would have taken out. */
  hasHum: boolean;
}

/** The end of a path, counted again with another pattern. */
export interface Recount {
  turns: number;
  /** The point from which the path lies on that pattern. */
  from: PathPoint;
  /** When its first step was made. */
  sinceMs: number;
}

/** Where the field has been. It gains a point only when the field moves, so a slow turn takes no more room than a fast one. */
export class Path {
  private readonly buffer = new RingBuffer<PathPoint>(PATH.points);

  get points(): PathPoint[] {
    return this.buffer.toArray();
  }

  /** Returns whether the field has moved far enough for a new point. */
  add(point: PathPoint, stepMicrotesla: number): boolean {
    const last = this.buffer.at(-1);
    if (last && distance(point.field, last.field) <= stepMicrotesla) return false;
    this.buffer.push(point);
    return true;
  }

  /** Keeps only the points within these times. */
  keep(fromMs: number, untilMs = Infinity): void {
    this.buffer.retain(({ monotonicMs }) => monotonicMs >= fromMs && monotonicMs <= untilMs);
  }

  /** Counts the path with this pattern, back to where it was not on it, or to this time. */
  recount(pattern: Pattern, notBeforeMs: number): Recount | undefined {
    const { points } = this;
    let first = points.length;
    for (let at = points.length - 1; at >= 0 && first - at <= MOST_STRAYS + 1; at--) {
      if (points[at].monotonicMs < notBeforeMs) break;
      if (isOnPattern(pattern, points[at].field)) first = at;
    }
    if (first === points.length) return undefined;
    const tracker = trackerFor(pattern);
    let turns = 0;
    // The points are stepped through as if they were evenly spaced, so that no gap is bridged.
    points.slice(first).forEach(({ field }, at) => {
      turns += tracker.step({ monotonicMs: at, raw: field, smooth: field, noise: 0 }, 1) ?? 0;
    });
    return { turns, from: points[first], sinceMs: points[Math.min(first + 1, points.length - 1)].monotonicMs };
  }
}
