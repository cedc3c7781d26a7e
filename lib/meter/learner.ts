import { clamp } from "../numbers";
import type { Vector } from "../signal/vector";
import type { Trace } from "../trace";
import type { Prefiltered, Prefilter } from "./prefilter";
import { Path, type PathPoint, type Recount } from "./path";
import { type Candidate, findCandidates, type Search } from "./pattern/candidates";
import { alignedWith, describePattern, type Pattern } from "./pattern/pattern";
import { explain, type Explanation, mayBeRocking, TURNS_NEEDED } from "./pattern/replacement";
import { Rival } from "./rival";
import { RoundTrips } from "./round-trips";
import { ELLIPSE, FIT, LEAST_SWING_STEPS, LINE, LOW_PASS, PATH, SPEED, SWING_MICROTESLA } from "./tuning";

const STREAMS = ["smooth", "raw"] as const;
export type Stream = (typeof STREAMS)[number];

/** A pattern to use from now on. */
export interface Learned {
  pattern: Pattern;
  explanation: Exclude<Explanation, "rival">;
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
  /** Where the field last stood still, unless the magnet has been counted since. */
  private restField: Vector | undefined;
  private readonly roundTrips = new RoundTrips();

  constructor(
    private readonly prefilter: Prefilter,
    private readonly trace: Trace,
    public rival: Rival | undefined,
  ) {}

  record(sample: Prefiltered, position: number, known: Pattern | undefined): void {
    this.rival?.step(sample, this.prefilter.periodMs);
    const step = clamp(PATH.stepOfSwing * (known?.swing ?? 0), PATH.stepMicrotesla, PATH.largestStepMicrotesla);
    for (const stream of STREAMS) {
      if (this.paths[stream].add(this.pointOf(sample, stream, position), step)) this.newPoints[stream]++;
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

  /** The known pattern has counted a turn or been fitted again, so the magnet is where it should be. */
  noteMagnet(): void {
    this.rival = undefined;
    this.restField = undefined;
  }

  noteRest(field: Vector): void {
    this.restField = field;
    this.rival?.noteRest(field);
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
  noteUnexplained(sinceMs: number, sample: Prefiltered): void {
    const { points } = this.paths.smooth;
    const first = points.findIndex(({ monotonicMs }) => monotonicMs >= sinceMs);
    if (first < 0) return;
    const movement = points.slice(Math.max(0, first - 2));
    const fields = [...movement.map(({ field }) => field), sample.smooth];
    if (this.roundTrips.note(fields, sample.monotonicMs)) this.forget(movement[0].monotonicMs, Infinity);
  }

  /** The count is right up to this time, so no later recount goes back before it. */
  settle(sample: Prefiltered, position: number): void {
    this.settledUntilMs = sample.monotonicMs;
    for (const stream of STREAMS) this.paths[stream].add(this.pointOf(sample, stream, position), -1);
  }

  /** Drops the points outside these times. */
  forget(fromMs: number, untilMs: number): void {
    for (const path of Object.values(this.paths)) path.keep(fromMs, untilMs);
  }

  private pointOf(sample: Prefiltered, stream: Stream, position: number): PathPoint {
    const noise = stream === "raw" ? this.prefilter.noise.presentSigma : sample.noise;
    const hasHum = stream === "raw" && sample.atMains === true;
    return { monotonicMs: sample.monotonicMs, field: sample[stream], noise, hasHum, position };
  }

  private searchFor(stream: Stream, known: Pattern | undefined): Search {
    const { noise, noiseGain, periodMs } = this.prefilter;
    // The usual noise includes any hum, which the filtered path does not have.
    const sigma = stream === "raw" ? noise.sigma : Math.min(noise.sigma, noise.presentSigma) * noiseGain;
    const flickerSwing = LEAST_SWING_STEPS * noise.resolution;
    return {
      noiseSwing: Math.max(LINE.leastSigmas * sigma, flickerSwing),
      flickerSwing,
      leastPeaks: stream === "raw" ? LINE.leastRawPeaks : LINE.leastPeaks,
      ringFitError: ELLIPSE.fitError[1000 / periodMs >= SPEED.aliasFreeHz ? stream : "smooth"],
      shortestTurnMs: stream === "raw" ? 0 : LOW_PASS.shortestTurnWindows * this.prefilter.windowMs,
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
    const pattern = alignedWith(known, candidate.pattern);
    if (explanation === "rival") {
      this.noteRival(candidate, stream, known!);
      return undefined;
    }
    if (pattern.swing < SWING_MICROTESLA.leastCounted) {
      if (!this.foundWeak) this.trace?.(`${describePattern(pattern)} is too weak to count`);
      this.foundWeak = true;
      return undefined;
    }
    const evidence = explanation === "same" ? undefined : this.paths[stream].recount(pattern, -Infinity);
    if (Math.abs(evidence?.turns ?? 0) < TURNS_NEEDED[explanation]) return undefined;
    const recount = this.recount(pattern, stream);
    const { turnMs } = candidate;
    const signal = pattern.swing / (stream === "smooth" ? this.prefilter.gainAt(turnMs) : 1);
    return recount && { pattern, explanation, recount, turnMs, signal };
  }

  /** At a high rate hum cannot seem to wind round a ring, so the raw path can add turns that were too fast for the filter. */
  private recount(pattern: Pattern, stream: Stream): Recount | undefined {
    const streams = pattern.kind === "ring" && 1000 / this.prefilter.periodMs >= SPEED.aliasFreeHz ? STREAMS : [stream];
    const recounts = streams.flatMap((each) => this.paths[each].recount(pattern, this.settledUntilMs) ?? []);
    return recounts.sort((a, b) => b.from.position + b.turns - a.from.position - a.turns).at(0);
  }

  private noteRival(candidate: Candidate, stream: Stream, known: Pattern): void {
    const { pattern } = candidate;
    if (this.rival?.refit(pattern)) return;
    this.trace?.(`${describePattern(pattern)} is not counted, because the known pattern is trusted more`);
    const turns = this.paths[stream].recount(pattern, this.settledUntilMs)?.turns ?? 0;
    this.rival = Rival.begin({ pattern, turns, rocks: mayBeRocking(known, candidate) }, known, this.restField);
  }
}
