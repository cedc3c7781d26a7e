import type { Progress } from "./counter";
import { type Mark, Pace } from "./pace";
import type { SavedUse } from "./saved";
import { FLOW } from "./tuning";

/** Whether the flow has stopped is decided this often, since that takes some work. */
const CHECK_EVERY_MS = 100;

/** Turns a position that may go back into a count that never does, and says whether and how fast the meter turns. */
export class FlowGauge {
  /** The furthest position that counts. */
  turns = 0;
  flowing = false;
  /** When the present or last use began, and when its count last moved. */
  sinceMs = 0;
  movedAtMs = 0;
  /** The count at which it began. */
  fromTurns = 0;
  private readonly pace = new Pace();
  private start: Mark = { monotonicMs: 0, turns: 0 };
  private inHalves = false;
  /** The last time at which the position was not ahead of the count. */
  private levelAtMs = -Infinity;
  private checkedAtMs = -Infinity;
  private nowMs = 0;
  /** After a gap the pace is unknown, so the timeout from before it holds for a turn. */
  private resumed: { timeoutMs: number; untilTurns: number } | undefined;

  /** Turns a minute. While a step is overdue it falls towards 0. */
  get perMinute(): number {
    if (!this.flowing) return 0;
    const overdue = (this.nowMs - this.movedAtMs) / (2 * Math.max(this.pace.longestStepMs, CHECK_EVERY_MS));
    return (60_000 * this.pace.turnsPerMs(this.start, this.inHalves)) / Math.max(1, overdue);
  }

  /** For how long the field may be still before the flow counts as stopped. */
  get stopTimeoutMs(): number {
    const earlierMs = this.resumed && this.turns < this.resumed.untilTurns ? this.resumed.timeoutMs : 0;
    return Math.max(this.pace.stillTimeoutMs(this.inHalves), earlierMs);
  }

  /**
   * Takes up a use that was under way before a restart or outage. It goes on as if the gap had taken no time, and stops
   * unless the meter turns.
   */
  resume({ turns, observedMs, stopTimeoutMs: timeoutMs }: SavedUse, nowMs: number): void {
    this.flowing = true;
    this.sinceMs = nowMs - observedMs;
    this.fromTurns = this.turns - turns;
    this.movedAtMs = nowMs;
    this.start = { monotonicMs: nowMs, turns: this.turns };
    this.resumed = { timeoutMs, untilTurns: this.turns + 1 };
    this.pace.restart(this.start);
    this.pace.noteFieldMoved(nowMs, this.inHalves);
  }

  /** Returns whether the flow has started or stopped. */
  follow(progress: Progress): boolean {
    const { monotonicMs: nowMs, position, moved, tooFast, inHalves } = progress;
    const ahead = position - this.turns;
    this.nowMs = nowMs;
    this.inHalves = inHalves;
    if (moved || tooFast) this.pace.noteFieldMoved(nowMs, inHalves);
    if (ahead < FLOW.stepTurns && !inHalves) this.levelAtMs = nowMs;
    const wasFlowing = this.flowing;
    if (ahead >= (wasFlowing ? FLOW.stepTurns : FLOW.startTurns)) this.advance(progress);
    else if (tooFast) this.keepFlowing(progress);
    else if (wasFlowing && this.hasStopped()) {
      // What is left of a step belongs to the use that ends.
      this.turns = Math.max(this.turns, position);
      this.flowing = false;
    }
    return this.flowing !== wasFlowing;
  }

  private advance(progress: Progress): void {
    const { monotonicMs, position, recounted } = progress;
    this.keepFlowing(progress);
    this.turns = position;
    if (recounted) {
      // The count has jumped, so only the pattern's own timing tells the speed.
      this.start = { monotonicMs: monotonicMs - recounted.turnMs, turns: position - 1 };
      this.pace.restart(this.start);
    }
    this.pace.noteCount({ monotonicMs, turns: position });
  }

  private keepFlowing({ monotonicMs: nowMs, recounted }: Progress): void {
    if (!this.flowing) {
      const earliestMs = recounted?.sinceMs ?? Math.max(this.levelAtMs, nowMs - FLOW.longestBackdatingMs);
      this.sinceMs = Math.min(Math.max(earliestMs, this.pace.fieldMovingSinceMs), nowMs - 1);
      this.start = { monotonicMs: this.sinceMs, turns: this.turns + (this.inHalves ? 0 : FLOW.stepTurns) };
      this.fromTurns = this.turns;
      this.pace.startUse();
      this.flowing = true;
    }
    this.movedAtMs = nowMs;
  }

  private hasStopped(): boolean {
    const { nowMs, pace } = this;
    const uncountedMs = nowMs - this.movedAtMs;
    if (uncountedMs <= FLOW.stillMs.shortest || nowMs - this.checkedAtMs < CHECK_EVERY_MS) return false;
    this.checkedAtMs = nowMs;
    const timeoutMs = this.stopTimeoutMs;
    const isStill = nowMs - Math.max(pace.fieldMovedAtMs, this.movedAtMs) > timeoutMs;
    return isStill || uncountedMs > Math.max(FLOW.overdueSteps * pace.longestStepMs, 2 * timeoutMs);
  }
}
