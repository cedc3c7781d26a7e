import { clamp, round } from "../numbers";
import { minus, type Vector, zeroFilled } from "../signal/vector";
import type { Trace } from "../trace";
import { BLIND, type Condition, ConditionMonitor } from "./condition";
import { type Prefiltered, Prefilter } from "./prefilter";
import { DriftCompensator } from "./drift";
import { GapBridge } from "./gap-bridge";
import { type Learned, Learner, type Stream } from "./learner";
import { MotionDetector } from "./motion";
import { describePattern, flipped, type Pattern } from "./pattern/pattern";
import { Rival, type RivalMemory } from "./rival";
import type { View } from "./stillness";
import { Follower, trackerFor } from "./tracking/follower";
import { BACKFLOW_TURNS, FLOW, PATH, REPLACEMENT } from "./tuning";

const REASONS: Record<Exclude<Learned["explanation"], "same">, string> = {
  first: "it is the first that was seen",
  resized: "the magnet's signal has another size or shape",
  remounted: "the field is far from the old one",
};

export interface CounterMemory {
  pattern?: Pattern;
  drift?: Vector;
  /** Backflow that has not returned yet. */
  owedTurns?: number;
  /** How far the magnet has turned forwards on this pattern, which says how far it and its direction are trusted. */
  forwardTurns?: number;
  rival?: RivalMemory;
}

export interface IgnoredSignal {
  /** In µT. */
  swing: number;
  turns: number;
}

/** What the counter made of one sample. */
export interface Progress {
  monotonicMs: number;
  /** Turns since the start. It goes back when the magnet does. */
  position: number;
  /** The field has moved, for whatever reason. */
  moved: boolean;
  tooFast: boolean;
  /** The count moves in half turns, which may take unequal times. */
  inHalves: boolean;
  /** Turns were added after the fact. They began at this time, and each took so long. */
  recounted?: { sinceMs: number; turnMs: number };
}

/**
 * Counts a magnet's turns. The model: the field is a steady background, plus one closed path that repeats with each turn,
 * plus disturbances that are smaller than that path. A `Learner` finds the path, and a `Follower` counts along it. Turns
 * that were made before the path was known are counted afterwards, from the recorded points.
 */
export class TurnCounter {
  pattern: Pattern | undefined;
  /** The swing of the last fit in µT, as the sensor saw it. */
  signal: number | undefined;
  private position: number;
  private furthest = 0;
  /** The position from which the present direction has been counted. */
  private forwardFrom: number;
  private follower: Follower | undefined;
  private readonly prefilter = new Prefilter((sample) => this.take(sample));
  private readonly learner: Learner;
  private readonly drift: DriftCompensator;
  private readonly monitor = new ConditionMonitor();
  private latest: Prefiltered | undefined;
  /** When the present movement began. Undefined at rest. */
  private movingSinceMs: number | undefined;
  private readonly bridge = new GapBridge();
  private readonly motion = new MotionDetector();
  private movedAtMs = -Infinity;
  private countedAtMs = -Infinity;

  /** `counted` is called for each sample, a moment after it came. */
  constructor(
    private readonly counted: (progress: Progress) => void,
    { pattern, drift, owedTurns = 0, forwardTurns = 0, rival }: CounterMemory = {},
    private readonly trace?: Trace,
  ) {
    this.position = -owedTurns;
    this.forwardFrom = -forwardTurns;
    this.learner = new Learner(this.prefilter, trace, rival && new Rival(rival));
    this.drift = new DriftCompensator(drift);
    this.use(pattern);
  }

  get memory(): CounterMemory {
    const { pattern, furthest } = this;
    return {
      pattern,
      drift: this.drift.offset,
      owedTurns: furthest - this.position,
      forwardTurns: this.trust,
      rival: this.rival?.memory,
    };
  }

  /** The repeating signal that is not being counted, if there is one. */
  private get rival(): Rival | undefined {
    return this.learner.rival;
  }

  /** What the owner is shown of that signal. */
  get ignored(): IgnoredSignal | undefined {
    const { rival } = this;
    const isShown = rival && ["ignoring", "doubtful"].includes(this.condition);
    return isShown ? { swing: round(rival.memory.pattern.swing, 1), turns: round(rival.turns, 1) } : undefined;
  }

  get condition(): Condition {
    return this.monitor.condition;
  }

  get view(): View {
    const isMoving = this.movingSinceMs !== undefined;
    const isLost = this.follower?.state === "lost";
    if (BLIND.includes(this.condition) || this.monitor.isSuspect || (isLost && isMoving)) return "blind";
    return isLost || isMoving ? "unsettled" : "clear";
  }

  get periodMs(): number {
    return this.prefilter.periodMs;
  }

  /** The fields that the magnet has passed through lately. */
  get recentPath(): Vector[] {
    return this.learner.paths[this.follower?.tracker.usesRaw ? "raw" : "smooth"].points.map(({ field }) => field);
  }

  /** The field is uncorrected, so no calibration disturbs the count. */
  push(monotonicMs: number, field: Vector): void {
    this.prefilter.push({ monotonicMs, field: minus(zeroFilled(field), this.drift.offset) });
  }

  /** Counts what is held. What follows is not joined to it. */
  interrupt(): void {
    this.prefilter.flush();
    const { latest } = this;
    if (latest) this.report(latest, false, this.rest(latest));
    this.latest = undefined;
    this.motion.interrupt();
    this.bridge.restart();
    this.learner.forget(Infinity, Infinity);
    this.drift.interrupt();
    this.use(this.pattern, this.follower);
  }

  forget(): void {
    this.interrupt();
    this.position = this.furthest;
    this.monitor.noteWeakMagnet(false);
    this.learner.noteMagnet();
    this.use(undefined);
  }

  /** Makes the rival the pattern, and counts the turns that it has shown. */
  acceptRival(): void {
    const { rival, latest } = this;
    if (!rival) return;
    const { pattern, turns } = rival.memory;
    this.trace?.(`pattern now ${describePattern(pattern)}, which has shown ${rival.turns.toFixed(1)} turns`);
    this.signal = pattern.swing;
    this.forwardFrom = this.furthest;
    this.position = this.furthest + rival.turns;
    this.learner.noteMagnet();
    this.use(turns < 0 ? flipped(pattern) : pattern);
    if (!latest) return;
    this.follower?.step(latest, this.periodMs);
    this.learner.settle(latest, this.position);
  }

  /** The turns that the pattern has counted. */
  private get trust(): number {
    return this.furthest - this.forwardFrom;
  }

  private use(pattern: Pattern | undefined, previous?: Follower): void {
    this.pattern = pattern;
    if (!previous) this.bridge.restart();
    this.follower = pattern && new Follower(pattern, trackerFor(pattern, previous?.tracker), this.trace);
  }

  private take(sample: Prefiltered): void {
    const nowMs = sample.monotonicMs;
    this.latest = sample;
    if (this.condition === "erratic") return this.skip(sample);
    const turns = this.follower?.step(sample, this.periodMs) ?? 0;
    this.position += turns;
    this.position += this.bridge.missedBy(nowMs, this.trackedPosition, this.periodMs);
    if (Math.floor(this.position) > Math.floor(this.furthest)) this.learner.noteMagnet();
    this.learner.record(sample, this.trackedPosition, this.pattern);
    const moved = this.fieldMoved(sample) || Math.abs(turns) > FLOW.stepTurns;
    if (moved) this.noteMotion(nowMs);
    this.drift.update(nowMs, sample.smooth, this.pattern);
    this.updateCondition(sample);

    let recounted: Progress["recounted"];
    if (this.movingSinceMs !== undefined && nowMs - this.movedAtMs > FLOW.stillMs.shortest)
      recounted = this.rest(sample);
    else if (this.learner.isDue(nowMs, this.followedStream(nowMs))) recounted = this.learn(sample);
    if (this.rival?.outweighs(this.trust)) this.acceptRival();
    this.checkDirection(sample);
    this.report(sample, moved, recounted);
  }

  /** Nothing that an erratic sensor shows is counted, or learned from. */
  private skip(sample: Prefiltered): void {
    this.position = Math.max(this.position, this.furthest);
    this.learner.forget(Infinity, Infinity);
    this.use(this.pattern);
    this.updateCondition(sample);
    this.report(sample, false, undefined);
  }

  /** With the turns that are on probation. */
  private get trackedPosition(): number {
    return this.position + (this.follower?.heldTurns ?? 0);
  }

  private followedStream(nowMs: number): Stream | undefined {
    if (this.follower?.state !== "following" || nowMs - this.countedAtMs > FLOW.stillMs.shortest) return undefined;
    return this.follower.tracker.usesRaw ? "raw" : "smooth";
  }

  private fieldMoved({ monotonicMs, smooth }: Prefiltered): boolean {
    const { stepMicrotesla, stepSigmas } = PATH;
    const step = Math.max(
      stepMicrotesla,
      stepSigmas * this.prefilter.smoothSigma,
      Math.min(FLOW.motionOfSwing * (this.pattern?.swing ?? 0), PATH.largestStepMicrotesla),
    );
    return this.motion.update(monotonicMs, smooth, step);
  }

  private noteMotion(nowMs: number): void {
    if (this.movingSinceMs === undefined) this.learner.restartSearch();
    this.movingSinceMs ??= nowMs;
    this.movedAtMs = nowMs;
    this.monitor.noteMotion(nowMs);
  }

  private updateCondition(sample: Prefiltered): void {
    const before = this.condition;
    const { pattern, follower, rival, trust, periodMs } = this;
    this.monitor.update(sample, { pattern, follower, rival, trust, periodMs });
    if (this.condition !== before) this.trace?.(`condition now ${this.condition}`);
    if (this.condition !== "too-fast" || !this.pattern) return;
    // An aliased magnet seems to go backwards, or to follow another path. Neither is true.
    this.position = Math.max(this.position, this.furthest);
    this.learner.forget(Infinity, Infinity);
  }

  private rest(sample: Prefiltered): Progress["recounted"] {
    const { movingSinceMs = Infinity } = this;
    this.movingSinceMs = undefined;
    const { turns = 0, rejected = false } = this.follower?.rest(sample.smooth) ?? {};
    this.position += turns;
    if (rejected) this.learner.forget(-Infinity, movingSinceMs - 1);
    const recounted = rejected ? undefined : this.learn(sample);
    this.learner.noteRest(sample.smooth);
    if (this.pattern) this.learner.forgetIfFitted(movingSinceMs, sample.monotonicMs);
    else this.learner.noteUnexplained(movingSinceMs, sample);
    return recounted;
  }

  private learn(sample: Prefiltered): Progress["recounted"] {
    const learned = this.learner.search(sample.monotonicMs, this.pattern, this.followedStream(sample.monotonicMs));
    if (learned || this.learner.foundWeak) this.monitor.noteWeakMagnet(!learned);
    return learned && this.adopt(learned, sample);
  }

  private adopt(
    { pattern, explanation, recount, turnMs, signal }: Learned,
    sample: Prefiltered,
  ): Progress["recounted"] {
    const isSame = explanation === "same";
    this.learner.noteMagnet();
    const missed = recount.from.position + recount.turns - this.trackedPosition;
    const adds = missed > (this.pattern ? REPLACEMENT.leastMissedTurns : 0);
    const before = this.position;
    this.signal = signal;
    this.position = this.trackedPosition + (adds ? missed : 0);
    if (!isSame) {
      this.trace?.(`pattern now ${describePattern(pattern)}, because ${REASONS[explanation]}`);
      this.forwardFrom = before;
    }
    if (adds) this.trace?.(`${missed.toFixed(1)} turns are counted after the fact`);
    this.use(pattern, isSame && !adds ? this.follower : undefined);
    this.position += this.follower?.step(sample, this.periodMs) ?? 0;
    this.learner.settle(sample, this.position);
    // Hum can have moved the field long before the magnet did (scene "hum before the first use").
    const earliestMs = sample.monotonicMs - (recount.turns + 1) * turnMs;
    return adds ? { sinceMs: Math.max(recount.sinceMs, earliestMs), turnMs } : undefined;
  }

  /** Backflow is owed. But a ring that keeps going backwards was learned during backflow, or the sensor was turned over. */
  private checkDirection(sample: Prefiltered): void {
    const { least, most, perLearnedTurn } = BACKFLOW_TURNS;
    const owed = this.furthest - this.position;
    if (!this.pattern || owed < clamp(perLearnedTurn * this.trust, least, most)) return;
    this.trace?.(`direction reversed, because ${Math.round(owed)} turns backwards are too many for backflow`);
    this.forwardFrom = this.furthest;
    this.position = this.furthest + owed;
    this.use(flipped(this.pattern));
    this.learner.settle(sample, this.position);
  }

  private report({ monotonicMs }: Prefiltered, moved: boolean, recounted: Progress["recounted"]): void {
    const { position } = this;
    if (Math.floor(position) > Math.floor(this.furthest)) {
      this.countedAtMs = monotonicMs;
      this.monitor.noteWeakMagnet(false);
    }
    this.furthest = Math.max(this.furthest, position);
    const tooFast = this.condition === "too-fast";
    this.counted({ monotonicMs, position, moved, tooFast, inHalves: this.pattern?.kind === "line", recounted });
  }
}
