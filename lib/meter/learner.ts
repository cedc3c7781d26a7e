import { clamp } from "../numbers";
import type { Trace } from "../trace";
import type { Conditioned, Conditioner } from "./conditioner";
import { Path, type Recount } from "./path";
import { type Candidate, findCandidates, type Search } from "./pattern/candidates";
import { cosineBetween, describePattern, flipped, type Pattern } from "./pattern/pattern";
import { explain, type Explanation, hasSameShape, TURNS_NEEDED } from "./pattern/replacement";
import { RoundTrips } from "./round-trips";
import { ELLIPSE, FIT, LEAST_SWING_STEPS, LINE, LOW_PASS, PATH, SPEED } from "./tuning";

const STREAMS = ["smooth", "raw"] as const;
export type Stream = (typeof STREAMS)[number];

/** A pattern to use from now on. */
export interface Learned {
  pattern: Pattern;
  explanation: Explanation;
  recount: Recount;
  turnMs: number;
  /** The swing in µT, before the filter shrank it. */
  signal: number;
}

/** Records the field's path, both filtered and raw, and looks in it for the magnet's pattern. */
export class Learner {
  readonly paths = { smooth: new Path(), raw: new Path() };
  /** The last search found what seems to be the magnet, but too weak to count. */
  foundWeak = false;
  private newPoints = { smooth: 0, raw: 0 };
  private searchedAtMs = -Infinity;
  private searchingSinceMs: number | undefined;
  /** Earlier points have been counted for good. */
  private settledUntilMs = -Infinity;
  private lastRejection = "";
  private readonly roundTrips = new RoundTrips();

  constructor(
    private readonly conditioner: Conditioner,
    private readonly trace: Trace,
  ) {}

  record(sample: Conditioned, position: number, known: Pattern | undefined): void {
    const step = Math.max(PATH.stepMicrotesla, PATH.stepOfSwing * (known?.swing ?? 0));
    for (const stream of STREAMS) {
      if (this.paths[stream].add(sample.monotonicMs, sample[stream], position, step)) this.newPoints[stream]++;
    }
  }

  /** `followed` is the stream in which the magnet is being followed, if it is. */
  isDue(nowMs: number, followed: Stream | undefined): boolean {
    if (Math.max(this.newPoints.smooth, this.newPoints.raw) < FIT.newPoints) return false;
    if (followed) return nowMs - this.searchedAtMs >= FIT.followingEveryMs;
    this.searchingSinceMs ??= nowMs;
    const { fraction, shortestMs, longestMs } = FIT.searching;
    return nowMs - this.searchedAtMs >= clamp(fraction * (nowMs - this.searchingSinceMs), shortestMs, longestMs);
  }

  /** The field has begun to move after a rest, so searches come quickly again. */
  restartSearch(): void {
    this.searchingSinceMs = undefined;
  }

  search(nowMs: number, known: Pattern | undefined, followed: Stream | undefined): Learned | undefined {
    this.searchedAtMs = nowMs;
    this.foundWeak = false;
    const streams = STREAMS.filter((each) => this.newPoints[each] > 0 && each === (followed ?? each));
    this.newPoints = { smooth: 0, raw: 0 };
    for (const stream of streams) {
      const fromMs = known ? -Infinity : this.roundTrips.ignoredUntilMs;
      const points = this.paths[stream].points.filter(({ monotonicMs }) => monotonicMs > fromMs);
      for (const candidate of findCandidates(points, this.searchFor(stream, known))) {
        const learned = this.consider(candidate, stream, known);
        if (!learned) continue;
        this.searchingSinceMs = undefined;
        this.lastRejection = "";
        // The last turns stay, so that the next fit need not wait for new ones.
        this.forget(Math.min(candidate.points[0].monotonicMs, nowMs - 3 * candidate.turnMs), Infinity);
        return learned;
      }
    }
    return undefined;
  }

  /** A movement has ended. If it gave a pattern, its turns must not lend weight to the next thing that moves the field. */
  forgetIfFitted(sinceMs: number, nowMs: number): void {
    if (this.settledUntilMs >= sinceMs) this.forget(nowMs, Infinity);
  }

  /** A movement has ended, and there is still no pattern. */
  noteUnexplained(sinceMs: number, sample: Conditioned): void {
    const { points } = this.paths.smooth;
    const first = points.findIndex(({ monotonicMs }) => monotonicMs >= sinceMs);
    if (first < 0) return;
    const movement = points.slice(Math.max(0, first - 2));
    const fields = [...movement.map(({ field }) => field), sample.smooth];
    if (this.roundTrips.note(fields, sample.monotonicMs)) this.forget(movement[0].monotonicMs, Infinity);
  }

  /** The count is right up to this time, so no later recount goes back before it. */
  settle(sample: Conditioned, position: number): void {
    this.settledUntilMs = sample.monotonicMs;
    for (const stream of STREAMS) this.paths[stream].add(sample.monotonicMs, sample[stream], position, -1);
  }

  /** Drops the points outside these times. */
  forget(fromMs: number, untilMs: number): void {
    for (const path of Object.values(this.paths)) path.keep(fromMs, untilMs);
  }

  private searchFor(stream: Stream, known: Pattern | undefined): Search {
    const { noise, periodMs } = this.conditioner;
    const sigma = stream === "raw" ? noise.sigma : this.conditioner.smoothSigma;
    const flickerSwing = LEAST_SWING_STEPS * noise.resolution;
    return {
      noiseSwing: Math.max(LINE.leastSigmas * sigma, flickerSwing),
      noiseSpread: LINE.leastSpreadSigmas * sigma,
      flickerSwing,
      leastPeaks: stream === "raw" ? LINE.leastRawPeaks : LINE.leastPeaks,
      ringFitError: ELLIPSE.fitError[1000 / periodMs >= SPEED.aliasFreeHz ? stream : "smooth"],
      shortestTurnMs: stream === "raw" ? 0 : LOW_PASS.shortestTurnWindows * this.conditioner.windowMs,
      periodMs,
      isFirst: known === undefined,
      // A later pattern on the same line would count it. A ring may be the magnet at 50 turns a second, so it stays.
      foundHum: ({ pattern }) => {
        if (stream === "raw" && pattern.kind === "line") this.paths.raw.keep(Infinity);
      },
    };
  }

  private consider(candidate: Candidate, stream: Stream, known: Pattern | undefined): Learned | undefined {
    const explanation = explain(known, candidate);
    this.foundWeak ||= explanation === "weak";
    if (TURNS_NEEDED[explanation] === Infinity) {
      this.traceRejection(candidate.pattern, explanation);
      return undefined;
    }
    // A pattern in the plane of the known one keeps its direction, so that backflow stays backflow.
    const opposes = known && hasSameShape(known, candidate.pattern) && cosineBetween(known, candidate.pattern) < 0;
    const pattern = opposes ? flipped(candidate.pattern) : candidate.pattern;
    const evidence = explanation === "same" ? undefined : this.paths[stream].recount(pattern, -Infinity);
    if (Math.abs(evidence?.turns ?? 0) < TURNS_NEEDED[explanation]) return undefined;
    const recount = this.recount(pattern, stream);
    const { turnMs } = candidate;
    const signal = pattern.swing / (stream === "smooth" ? this.conditioner.gainAt(turnMs) : 1);
    return recount && { pattern, explanation, recount, turnMs, signal };
  }

  /** At a high rate hum cannot seem to wind round a ring, so the raw path can add turns that were too fast for the filter. */
  private recount(pattern: Pattern, stream: Stream): Recount | undefined {
    const streams =
      pattern.kind === "ring" && 1000 / this.conditioner.periodMs >= SPEED.aliasFreeHz ? STREAMS : [stream];
    const recounts = streams.flatMap((each) => this.paths[each].recount(pattern, this.settledUntilMs) ?? []);
    return recounts.sort((a, b) => b.from.position + b.turns - a.from.position - a.turns).at(0);
  }

  private traceRejection(pattern: Pattern, explanation: Explanation): void {
    if (!this.trace || explanation === this.lastRejection) return;
    this.lastRejection = explanation;
    const reason =
      explanation === "weak" ? "too weak to count" : "rocking or a disturbance, while the magnet is in its place";
    this.trace(`${describePattern(pattern)} is ignored, because it is ${reason}`);
  }
}
