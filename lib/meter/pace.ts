import { clamp } from "../numbers";
import { RingBuffer } from "../signal/ring-buffer";
import { differences } from "../signal/statistics";
import { FLOW } from "./tuning";

/** At speed, marks are kept this far apart, so that 128 of them cover more than `FLOW.shortestSpanMs`. */
const MARKS = { count: 128, leastGapMs: 50 };
/** Shorter pauses than this cannot lengthen a timeout, so they are not kept. */
const PAUSES = { count: 128, leastMs: FLOW.stillMs.shortest / FLOW.ringSteps };

/** The count at one time. */
export interface Mark {
  monotonicMs: number;
  turns: number;
}

interface TurnTiming {
  /** The last turn's time, less any rests. */
  turningMs: number;
  /** The longest that the field was still in it, and the longest time between two counts. */
  longestPauseMs: number;
  longestStepMs: number;
}

interface Pause {
  endMs: number;
  lengthMs: number;
  /** The field stopped dead, which slow flow never does. */
  isAbrupt: boolean;
}

/** How fast the meter has been turning, and so how long a pause must be to mean that it has stopped. */
export class Pace {
  private readonly marks = new RingBuffer<Mark>(MARKS.count);
  /** Worked out when it is needed. */
  private timing: TurnTiming | undefined;
  private newest: Mark | undefined;
  private readonly pauses = new RingBuffer<Pause>(PAUSES.count);
  /** The time that the field took for its last step, and the most that it has taken at a count in this use. */
  private lastIntervalMs = Infinity;
  private intervalAtCountMs = 0;
  /** When the field last moved, and when it began to after a rest. */
  fieldMovedAtMs = -Infinity;
  fieldMovingSinceMs = -Infinity;

  noteFieldMoved(nowMs: number, inHalves: boolean): void {
    const lengthMs = nowMs - this.fieldMovedAtMs;
    if (lengthMs > FLOW.stillMs.shortest && lengthMs > this.stillTimeoutMs(inHalves)) this.fieldMovingSinceMs = nowMs;
    if (lengthMs >= PAUSES.leastMs && Number.isFinite(lengthMs)) {
      this.pauses.push({ endMs: nowMs, lengthMs, isAbrupt: lengthMs > FLOW.abruptRatio * this.lastIntervalMs });
    }
    this.lastIntervalMs = lengthMs;
    this.fieldMovedAtMs = nowMs;
    this.timing = undefined;
  }

  startUse(): void {
    this.intervalAtCountMs = 0;
  }

  noteCount(mark: Mark): void {
    this.intervalAtCountMs = Math.max(this.intervalAtCountMs, this.lastIntervalMs);
    const { newest } = this;
    if (newest && newest.monotonicMs - (this.marks.at(-1)?.monotonicMs ?? -Infinity) >= MARKS.leastGapMs)
      this.marks.push(newest);
    this.newest = mark;
    this.timing = undefined;
  }

  /** Forgets the counts so far, and perhaps goes on from these. */
  restart(...marks: Mark[]): void {
    this.marks.drain();
    this.newest = undefined;
    for (const mark of marks) this.noteCount(mark);
  }

  /** Turns a millisecond, over whole turns if the use has had any. `start` is where the use began, which is an estimate. */
  turnsPerMs(start: Mark, inHalves: boolean): number {
    const { newest = start } = this;
    const inUse = this.marks.toArray().filter(({ monotonicMs }) => monotonicMs > start.monotonicMs);
    const isWhole = ({ turns }: Mark): boolean =>
      newest.turns - turns >= 1 && (!inHalves || Math.abs(((newest.turns - turns + 0.5) % 1) - 0.5) < 0.1);
    const whole = inUse.filter(isWhole);
    const from =
      whole.findLast(({ monotonicMs }) => newest.monotonicMs - monotonicMs >= FLOW.shortestSpanMs) ??
      whole.at(0) ??
      (inUse.length > 1 ? inUse[0] : start);
    return newest.monotonicMs > from.monotonicMs
      ? (newest.turns - from.turns) / (newest.monotonicMs - from.monotonicMs)
      : 0;
  }

  /** The longest time between two counts in the last turn. */
  get longestStepMs(): number {
    this.timing ??= this.measureLastTurn();
    return Math.min(this.timing.longestStepMs, FLOW.intervals.betweenCounts * this.intervalAtCountMs);
  }

  /** For how long the field may be still while the meter turns at its recent speed. */
  stillTimeoutMs(inHalves: boolean): number {
    this.timing ??= this.measureLastTurn();
    const { turningMs, longestPauseMs } = this.timing;
    const timeoutMs = Math.min(
      inHalves ? turningMs : FLOW.ringSteps * longestPauseMs,
      FLOW.intervals.still * this.intervalAtCountMs,
    );
    return clamp(timeoutMs, FLOW.stillMs.shortest, FLOW.stillMs.longest);
  }

  private measureLastTurn(): TurnTiming {
    const marks = this.lastTurn();
    const timesMs = marks.map(({ monotonicMs }) => monotonicMs);
    const sinceMs = timesMs.at(0) ?? this.fieldMovingSinceMs;
    const pauses = this.pauses.toArray().filter(({ endMs }) => endMs > sinceMs);
    let turningMs = this.fieldMovedAtMs - sinceMs || 0;
    let longestMs = 0;
    // A pause that is abrupt, or takes up much of a turn, was a rest between two uses. It says nothing about the speed.
    for (const { endMs, lengthMs, isAbrupt } of pauses.sort((a, b) => b.lengthMs - a.lengthMs)) {
      const pauseMs = Math.min(lengthMs, endMs - sinceMs);
      if (isAbrupt || pauseMs > FLOW.restFraction * turningMs) turningMs -= pauseMs;
      else longestMs = Math.max(longestMs, pauseMs);
    }
    const isWhole = marks.length > 1 && marks[marks.length - 1].turns - marks[0].turns >= 1;
    if (isWhole) turningMs = Math.min(turningMs, timesMs[timesMs.length - 1] - sinceMs);
    return { turningMs, longestPauseMs: longestMs, longestStepMs: Math.max(0, ...differences(timesMs)) };
  }

  private lastTurn(): Mark[] {
    const { newest } = this;
    if (!newest) return [];
    const marks = [...this.marks.toArray(), newest];
    return marks.slice(
      Math.max(
        0,
        marks.findLastIndex(({ turns }) => newest.turns - turns >= 1),
      ),
    );
  }
}
