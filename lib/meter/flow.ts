import type { TurnCounter } from "./counter";

/** The count moves in steps of this many turns. From rest it needs a larger one, which no rocking or drift makes. */
const STEP_TURNS = { moving: 1 / 32, fromRest: 0.15 };
/** Flow has stopped after this many of its recent steps' intervals, within these bounds. */
const STOP_TIMEOUT = { ringSteps: 4, lineSteps: 2.2, shortestMs: 3000, longestMs: 900_000 };
/** Flow is measured over a whole turn, since a meter's speed varies within one, and over at least this long. */
const SHORTEST_SPAN_MS = 3000;
const MOST_MARKS = 400;

interface Mark {
  monotonicMs: number;
  turns: number;
}

/** Turns a position that may go back into a count that never does, and says whether and how fast it moves. */
export class Flow {
  /** The furthest position that counts. */
  turns = 0;
  /** When the present or last use began and last moved. */
  sinceMs = 0;
  movedAtMs = 0;
  flowing = false;
  stopTimeoutMs = STOP_TIMEOUT.shortestMs;
  private marks: Mark[] = [];
  private calmAtMs: number | undefined;
  private nowMs = 0;

  /** Turns a minute. While a step is overdue it falls towards 0. */
  get perMinute(): number {
    const { marks } = this;
    if (!this.flowing || marks.length < 2) return 0;
    const [first, last] = [marks[0], marks[marks.length - 1]];
    const perMs = (last.turns - first.turns) / (last.monotonicMs - first.monotonicMs);
    const overdue = (this.nowMs - last.monotonicMs) / (2 * this.stepMs(Infinity));
    return (60_000 * perMs) / Math.max(1, overdue);
  }

  /** Takes up a use that was under way before a restart or outage. It stops unless the count moves. */
  resume(sinceMs: number, nowMs: number, stopTimeoutMs: number): void {
    Object.assign(this, { flowing: true, sinceMs, movedAtMs: nowMs, stopTimeoutMs, marks: [] });
  }

  /** Returns whether the flow has started or stopped. */
  follow(counter: TurnCounter, monotonicMs: number): boolean {
    const { position, pattern } = counter;
    const halves = pattern?.kind === "line";
    const ahead = position - this.turns;
    this.nowMs = monotonicMs;
    if (ahead < STEP_TURNS.moving || this.calmAtMs === undefined) this.calmAtMs = monotonicMs;
    if (ahead < (this.flowing ? STEP_TURNS.moving : STEP_TURNS.fromRest)) {
      return this.flowing && monotonicMs - this.movedAtMs > this.stopTimeoutMs && this.stop(position);
    }
    const started = !this.flowing;
    if (started) {
      // Turns that were held back or learned after the fact come all at once, and began when the field left its rest.
      const late = ahead > 2 * STEP_TURNS.fromRest;
      this.sinceMs = Math.min(late ? (counter.movingSinceMs ?? monotonicMs) : this.calmAtMs, monotonicMs - 1);
      this.marks = [{ monotonicMs: this.sinceMs, turns: this.turns + (late ? 0 : STEP_TURNS.moving) }];
    }
    this.turns = position;
    this.flowing = true;
    this.movedAtMs = this.calmAtMs = monotonicMs;
    this.mark({ monotonicMs, turns: position });
    const intervalMs = this.stepMs(halves ? 0.5 : STEP_TURNS.moving);
    const stopTimeoutMs = intervalMs * (halves ? STOP_TIMEOUT.lineSteps : STOP_TIMEOUT.ringSteps);
    this.stopTimeoutMs = Math.min(
      Math.max(stopTimeoutMs || this.stopTimeoutMs, STOP_TIMEOUT.shortestMs),
      STOP_TIMEOUT.longestMs,
    );
    return started;
  }

  /** What is left of a step belongs to the use that ends. Always true. */
  stop(position: number): true {
    this.turns = Math.max(this.turns, position);
    this.flowing = false;
    return true;
  }

  private mark(mark: Mark): void {
    const { marks } = this;
    // At speed a mark for each step would be a waste.
    if (marks.length > 2 && mark.monotonicMs - marks[marks.length - 2].monotonicMs < 50) marks.pop();
    marks.push(mark);
    // The start of a use is an estimate, and its first step may have been counted late.
    if (marks.length === 4 && marks[0].monotonicMs === this.sinceMs) marks.splice(0, 2);
    const spans = (from: Mark): boolean =>
      mark.turns - from.turns >= 1 && mark.monotonicMs - from.monotonicMs >= SHORTEST_SPAN_MS;
    while (marks.length > MOST_MARKS || (marks.length > 2 && spans(marks[1]))) marks.shift();
  }

  /** The longest that one of the last few steps took, where a larger one counts as several of this size. 0 if unknown. */
  private stepMs(turns: number): number {
    const recent = this.marks.slice(-5);
    const intervalsMs = recent
      .slice(1)
      .map(
        (mark, at) =>
          (mark.monotonicMs - recent[at].monotonicMs) * Math.min(1, (2 * turns) / (mark.turns - recent[at].turns)),
      );
    return Math.max(0, ...intervalsMs);
  }
}
