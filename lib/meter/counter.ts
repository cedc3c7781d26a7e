import { median } from "../signal/statistics";
import type { TimedField } from "../signal/vector";
import { distance, dot, minus, plus, type Vector } from "../signal/vector";
import { Cleaner } from "./cleaner";
import { Flicker } from "./flicker";
import { type Follower, followerOf } from "./followers";
import { circles, learn, type Pattern, POINTS_FROM_REST, swingsWeakly } from "./learn";
import { reversed } from "./ring";

/** The path keeps a point for each step of this length, or of this share of the swing. */
const STEP = { microtesla: 0.35, share: 1 / 16 };
const MOST_POINTS = 800;
const LEAST_REST_MS = 3000;
/** A gap of this many usual ones between points of the path is a pause. */
const PAUSE_STEPS = 12;
/** A smaller change within this time is drift, and not a trickle. */
const DRIFT = { ms: 900_000, microtesla: 0.5, share: 0.18 };
/** A meter does not run this far backwards. The sensor has been turned over, or samples too slowly. */
const MOST_BACKWARD_TURNS = 4;
/** While the count follows, the pattern is fitted again no more often than this. */
const REFIT_EVERY_MS = 250;

interface Point extends TimedField {
  position: number;
}

export interface CounterMemory {
  pattern: Pattern | undefined;
  drift: Vector;
}

/**
 * Counts a magnet's turns. A follower counts each sample along the known pattern. Meanwhile the recent path is fitted
 * again and again, which follows any change, and makes up for the turns that no pattern was known for.
 */
export class TurnCounter {
  /** Turns since the start. It goes back when the magnet does. */
  position = 0;
  pattern: Pattern | undefined;
  /** The magnet seemed to run backwards for long. */
  ranBackwards = false;
  /** The field swings to and fro, but too little to be counted. */
  swingsWeakly = false;
  path: Point[] = [];
  private readonly cleaner = new Cleaner(
    (sample) => this.take(sample),
    (centre, peak) => this.pattern !== undefined && circles(this.pattern, minus(centre, this.drift), peak),
  );
  private follower: Follower | undefined;
  private drift: Vector;
  private furthest = 0;
  private noise = 0;
  private readonly flicker = new Flicker();
  private lastStill: Vector | undefined;
  private fitted = { atMs: -Infinity, pointsSince: 0 };
  private latest: Point | undefined;
  private anchor: Point | undefined;
  private lastRest: { field: Vector; leftAtMs?: number } | undefined;

  /** `counted` is called for each cleaned sample, a moment after it came. */
  constructor(
    private readonly counted: (monotonicMs: number) => void,
    memory?: CounterMemory,
  ) {
    this.pattern = memory?.pattern;
    this.drift = memory?.drift ?? [0, 0, 0];
  }

  get memory(): CounterMemory {
    return { pattern: this.pattern, drift: this.drift };
  }

  /** When the movement began that the path ends with. */
  get movingSinceMs(): number | undefined {
    const { path } = this;
    const gapsMs = path.slice(1).map(({ monotonicMs }, at) => monotonicMs - path[at].monotonicMs);
    const pauseMs = Math.max(LEAST_REST_MS, PAUSE_STEPS * median(gapsMs));
    return path.at(gapsMs.findLastIndex((gapMs) => gapMs > pauseMs) + 1)?.monotonicMs;
  }

  get periodMs(): number {
    return this.cleaner.periodMs;
  }

  /** The field is uncorrected, so no calibration disturbs the count. */
  push(monotonicMs: number, [x, y, z]: Vector): void {
    const field: Vector = [x || 0, y || 0, z || 0];
    this.flicker.push(monotonicMs, field);
    this.cleaner.push({ monotonicMs, field });
  }

  /** Counts what is held. What follows is not joined to it. */
  interrupt(): void {
    this.cleaner.flush();
    const returned = this.hasReturned();
    this.refit(!returned);
    this.position += this.follower?.rest(returned) ?? 0;
    this.path = [];
    this.follower = this.anchor = this.lastRest = undefined;
  }

  forget(): void {
    this.interrupt();
    this.pattern = undefined;
  }

  private take({ monotonicMs, field: measured }: TimedField): void {
    const point = { monotonicMs, field: minus(measured, this.drift), position: 0 };
    this.follower ??= this.pattern && followerOf(this.pattern, [point], this.periodMs);
    this.position += this.follower?.step(point, this.periodMs) ?? 0;
    this.keepForwards(point);
    point.position = this.position;
    this.latest = point;
    this.lastRest ??= { field: point.field };
    const last = this.path.at(-1);
    const step = Math.max(
      STEP.microtesla,
      3 * this.noise,
      STEP.share * (this.follower?.lost === false ? this.pattern!.swing : 0),
    );
    if (!last || distance(point.field, last.field) > step) this.extendPath(point);
    else this.standStill(point, last);
    this.followDrift(point);
    this.counted(monotonicMs);
  }

  private extendPath(point: Point): void {
    const { fitted } = this;
    this.lastStill = undefined;
    if (this.path.length > 0) this.lastRest!.leftAtMs ??= point.monotonicMs;
    // A path that fits nothing is thinned out, so that a large or slow pattern still shows whole.
    if (this.path.push(point) > MOST_POINTS)
      this.path = this.path.slice(MOST_POINTS / 8).filter((_, at) => at % 2 === 0);
    const due = point.monotonicMs - fitted.atMs > REFIT_EVERY_MS / (this.follower?.lost === false ? 1 : 4);
    if (++fitted.pointsSince > this.path.length / 5 && due) this.refit();
  }

  private standStill(point: Point, last: Point): void {
    if (this.lastStill) this.noise += (distance(point.field, this.lastStill) / 2 - this.noise) / 200;
    this.lastStill = point.field;
    const leftAtMs = this.lastRest?.leftAtMs;
    // A slow meter lingers at each turning point, so a rest must be long compared with the movement before it.
    if (
      leftAtMs === undefined ||
      point.monotonicMs - last.monotonicMs < Math.max(LEAST_REST_MS, Math.min(last.monotonicMs - leftAtMs, DRIFT.ms))
    )
      return;
    const returned = this.hasReturned();
    this.refit(!returned);
    this.position += this.follower?.rest(returned) ?? 0;
    if (returned) this.path = this.path.filter(({ monotonicMs }) => monotonicMs < leftAtMs);
    this.lastRest = { field: point.field };
  }

  /** Whether the field has been well away from its last rest, and is back there. */
  private hasReturned(): boolean {
    const { field, leftAtMs = Infinity } = this.lastRest ?? {};
    const distances = this.path
      .filter(({ monotonicMs }) => monotonicMs >= leftAtMs)
      .map((point) => distance(point.field, field!));
    const near = 2 * STEP.microtesla + 3 * this.noise + 0.06 * (this.pattern?.swing ?? 0);
    const furthest = Math.max(...distances);
    return distances[distances.length - 1] < Math.max(near, 0.12 * furthest) && furthest > 1.5 * near;
  }

  /** `restsElsewhere`: the movement has ended in a new place, so it was no passing magnet. */
  private refit(restsElsewhere = false): void {
    const { path } = this;
    if (this.fitted.pointsSince === 0 && !restsElsewhere) return;
    this.fitted = { atMs: path.at(-1)?.monotonicMs ?? 0, pointsSince: 0 };
    const lesson = learn(path, Math.max(this.noise, 0.4 * this.flicker.microtesla));
    this.swingsWeakly = !lesson && this.follower?.lost !== false && swingsWeakly(path, this.noise);
    if (!lesson) return;
    const { pattern, from, turns, keepFrom, turningMs } = lesson;
    const sinceMs = this.movingSinceMs ?? 0;
    if (turningMs && !restsElsewhere && turningMs.filter((timeMs) => timeMs >= sinceMs).length < POINTS_FROM_REST)
      return;
    const follows = this.follower?.lost === false && this.pattern?.kind === "ring";
    // While a ring is followed, a path that runs backwards is backflow, and one that is no ring is rocking.
    if (follows && (pattern.kind === "line" || this.position < path[from].position)) return;
    const missed = path[from].position + turns - path[path.length - 1].position;
    // A turning point or two beside a ring are something that came near, and no new pattern.
    if (pattern.kind === "line" && this.pattern?.kind === "ring" && missed < 2) return;
    if (missed > (follows ? 0.4 : this.pattern?.kind === "line" ? 0.5 : 0)) {
      this.position += missed;
      path
        .slice(from)
        .forEach((point, at, rest) => (point.position = this.position - turns * (1 - at / (rest.length - 1))));
    }
    this.path = path.slice(keepFrom);
    const known = this.pattern;
    if (
      pattern.kind === "line" &&
      known?.kind === "line" &&
      !this.follower?.lost &&
      Math.abs(dot(pattern.axis, known.axis)) > 0.9
    ) {
      // A new follower could count the turning point in hand twice.
      Object.assign(known, { swing: pattern.swing, centre: pattern.centre });
      return;
    }
    this.pattern = pattern;
    this.follower = followerOf(pattern, [...this.path, this.latest!], this.periodMs);
  }

  private keepForwards(point: Point): void {
    this.furthest = Math.max(this.furthest, this.position);
    const behind = this.furthest - this.position;
    if (behind < MOST_BACKWARD_TURNS || this.pattern?.kind !== "ring") return;
    this.pattern = reversed(this.pattern);
    this.follower = followerOf(this.pattern, [point], this.periodMs);
    this.position = this.furthest + behind;
    this.path = [];
    this.ranBackwards = true;
  }

  private followDrift(point: Point): void {
    const anchor = (this.anchor ??= point);
    if (point.monotonicMs - anchor.monotonicMs < DRIFT.ms) return;
    const narrowest = this.pattern?.kind === "ring" ? this.pattern.narrowSwing : 0;
    const isDrift =
      distance(point.field, anchor.field) < Math.max(DRIFT.microtesla, DRIFT.share * narrowest) &&
      Math.abs(point.position - anchor.position) < 0.15;
    if (isDrift) this.drift = plus(this.drift, minus(point.field, anchor.field));
    this.anchor = isDrift ? { ...anchor, monotonicMs: point.monotonicMs } : point;
  }
}
