import type { TimedField } from "../signal/vector";
import { dot } from "../signal/vector";
import { hysteresisFor, LEG_SHARE, type Line, type Pattern, POINTS_FROM_REST } from "./learn";
import { phaseOn, type Ring, wrapped } from "./ring";
import { PeakDetector } from "../signal/peak-detector";

/** Counts along a known pattern, sample by sample. */
export interface Follower {
  /** The turns that this sample adds, which may be negative. */
  step(sample: TimedField, periodMs: number): number;
  /** The field does not fit the pattern at present. */
  readonly lost: boolean;
  /** The field has come to rest. If it is where it rested before, what moved it was not the meter. */
  rest(returned: boolean): number;
}

/** After leaving the ring, the field must travel this far on it before it counts again. */
const REJOIN_TURNS = 0.3;
/** Up to this long, a gap in the samples is bridged at the speed before it. */
const LONGEST_BRIDGE_MS = 1000;
/** So many samples in a row may be off the ring, as noise puts them. */
const MOST_STRAYS = 2;
/** At speed the hum cannot be taken out, so the field strays further from the ring. */
const FAST = { turnsPerMs: 0.005, slack: 2.4 };

class RingFollower implements Follower {
  private last: { phase: number; monotonicMs: number } | undefined;
  private countedPhase: number | undefined;
  private turnsPerMs = 0;
  private strays = 0;
  /** The turns since the field came back to the ring, while they are not yet believed. */
  private probation: { entry: number; turns: number } | undefined;

  constructor(private readonly ring: Ring) {}

  get lost(): boolean {
    return this.strays > MOST_STRAYS || this.probation !== undefined;
  }

  step({ field, monotonicMs }: TimedField, periodMs: number): number {
    const phase = phaseOn(this.ring, field, this.turnsPerMs > FAST.turnsPerMs ? FAST.slack : 1);
    if (phase === undefined) {
      if (this.strays > MOST_STRAYS) this.turnsPerMs = 0;
      this.strays++;
      return 0;
    }
    const { last = { phase, monotonicMs } } = this;
    const elapsedMs = monotonicMs - last.monotonicMs;
    const left = this.strays > MOST_STRAYS;
    const expected =
      !left && elapsedMs > 1.5 * periodMs && elapsedMs < LONGEST_BRIDGE_MS ? this.turnsPerMs * elapsedMs : 0;
    const turns = expected + wrapped(phase - last.phase - expected);
    this.last = { phase, monotonicMs };
    this.strays = 0;
    if (elapsedMs > 0) this.turnsPerMs += ((left ? 0 : turns / elapsedMs) - this.turnsPerMs) / 4;
    if (left) this.probation = { entry: wrapped(phase - (this.countedPhase ?? phase)), turns: 0 };
    else if (this.probation) this.probation.turns += turns;
    const { probation } = this;
    const total = probation ? probation.entry + probation.turns : turns;
    if (probation && Math.abs(probation.turns) < REJOIN_TURNS && Math.abs(total) > 0.05) return 0;
    this.probation = undefined;
    this.countedPhase = phase;
    return total;
  }

  rest(): number {
    return 0;
  }
}

class LineFollower implements Follower {
  lost = false;
  private zigzag = new PeakDetector();
  private pending = 0;

  constructor(
    private readonly line: Line,
    private moving: boolean,
  ) {}

  step({ field }: TimedField): number {
    const { axis, swing } = this.line;
    const point = this.zigzag.push(dot(field, axis), hysteresisFor(swing));
    if (!point) return 0;
    const { leg = swing } = point;
    this.lost = leg > swing / LEG_SHARE / 2;
    if (this.lost) return (this.pending = 0);
    this.moving ||= this.pending + 1 >= POINTS_FROM_REST;
    this.pending++;
    return this.moving ? this.takePending() : 0;
  }

  rest(returned: boolean): number {
    this.moving = false;
    if (returned) this.zigzag = new PeakDetector();
    const turns = this.takePending();
    return returned ? 0 : turns;
  }

  private takePending(): number {
    const turns = this.pending / 2;
    this.pending = 0;
    return turns;
  }
}

/** A follower that has seen the path so far, and counts from its end. */
export function followerOf(pattern: Pattern, path: TimedField[], periodMs: number): Follower {
  const follower = pattern.kind === "ring" ? new RingFollower(pattern) : new LineFollower(pattern, path.length > 1);
  for (const point of pattern.kind === "ring" ? path.slice(-8) : path) follower.step(point, periodMs);
  return follower;
}
