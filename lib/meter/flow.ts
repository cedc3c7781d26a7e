import type { TurnCounter } from "./counter";

/** The count moves in steps of this many turns. From rest it needs a larger one, which no rocking or drift makes. */
const STEP_TURNS = { moving: 1 / 32, fromRest: 0.15 };
/** Flow has stopped after this many of its recent steps' intervals, within these bounds. */
const PATIENCE = { ringSteps: 4, lineSteps: 2.2, shortestMs: 3000, longestMs: 900_000 };
/** Flow is measured over a whole turn, since a meter's speed varies within one, and over at least this long. */
const SHORTEST_SPAN_MS = 3000;
const MOST_MARKS = 400;

interface Mark {
  steadyMs: number;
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
  patienceMs = PATIENCE.shortestMs;
  private marks: Mark[] = [];
  private calmAtMs: number | undefined;
  private nowMs = 0;

  /** Turns a minute. While a step is overdue it falls towards 0. */
  get perMinute(): number {
    const { marks } = this;
    if (!this.flowing || marks.length < 2) return 0;
    const [first, last] = [marks[0], marks[marks.length - 1]];
    const perMs = (last.turns - first.turns) / (last.steadyMs - first.steadyMs);
    const overdue = (this.nowMs - last.steadyMs) / (2 * this.stepMs(Infinity));
    return (60_000 * perMs) / Math.max(1, overdue);
  }

  /** Takes up a use that was under way before a restart or outage. It stops unless the count moves. */
  resume(sinceMs: number, nowMs: number, patienceMs: number): void {
    Object.assign(this, { flowing: true, sinceMs, movedAtMs: nowMs, patienceMs, marks: [] });
  }

  /** Returns whether the flow has started or stopped. */
  follow(counter: TurnCounter, steadyMs: number): boolean {
    const { position, pattern } = counter;
    const halves = pattern?.kind === "line";
    const ahead = position - this.turns;
    this.nowMs = steadyMs;
    if (ahead < STEP_TURNS.moving || this.calmAtMs === undefined) this.calmAtMs = steadyMs;
    if (ahead < (this.flowing ? STEP_TURNS.moving : STEP_TURNS.fromRest)) {
      return this.flowing && steadyMs - this.movedAtMs > this.patienceMs && this.stop(position);
    }
    const started = !this.flowing;
    if (started) {
      // Turns that were held back or learned after the fact come all at once, and began when the field left its rest.
      const late = ahead > 2 * STEP_TURNS.fromRest;
      this.sinceMs = Math.min(late ? (counter.movingSinceMs ?? steadyMs) : this.calmAtMs, steadyMs - 1);
      this.marks = [{ steadyMs: this.sinceMs, turns: this.turns + (late ? 0 : STEP_TURNS.moving) }];
    }
    this.turns = position;
    this.flowing = true;
    this.movedAtMs = this.calmAtMs = steadyMs;
    this.mark({ steadyMs, turns: position });
    const intervalMs = this.stepMs(halves ? 0.5 : STEP_TURNS.moving);
    const patienceMs = intervalMs * (halves ? PATIENCE.lineSteps : PATIENCE.ringSteps);
    this.patienceMs = Math.min(Math.max(patienceMs || this.patienceMs, PATIENCE.shortestMs), PATIENCE.longestMs);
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
    if (marks.length > 2 && mark.steadyMs - marks[marks.length - 2].steadyMs < 50) marks.pop();
    marks.push(mark);
    // The start of a use is an estimate, and its first step may have been counted late.
    if (marks.length === 4 && marks[0].steadyMs === this.sinceMs) marks.splice(0, 2);
    const spans = (from: Mark): boolean =>
      mark.turns - from.turns >= 1 && mark.steadyMs - from.steadyMs >= SHORTEST_SPAN_MS;
    while (marks.length > MOST_MARKS || (marks.length > 2 && spans(marks[1]))) marks.shift();
  }

  /** The longest that one of the last few steps took, where a larger one counts as several of this size. 0 if unknown. */
  private stepMs(turns: number): number {
    const recent = this.marks.slice(-5);
    const intervalsMs = recent
      .slice(1)
      .map(
        (mark, at) =>
          (mark.steadyMs - recent[at].steadyMs) * Math.min(1, (2 * turns) / (mark.turns - recent[at].turns)),
      );
    return Math.max(0, ...intervalsMs);
  }
}
