import { RingBuffer } from "../signal/ring-buffer";
import type { Mark } from "./pace";

/** The speed is measured over the second before a gap. */
const MARKS = { count: 20, everyMs: 50, leastSpanMs: 300 };
/** A step of more than this many periods is a gap. The count is judged this long after it, when the filter has passed it. */
const GAP = { periods: 3.5, settleMs: 150 };

/**
 * Adds the turns that were made in a short gap, as when Wi-Fi loses a batch of readings. The field shows only the part
 * of a turn, so the whole ones are taken from the speed before the gap.
 */
export class GapBridge {
  private readonly marks = new RingBuffer<Mark>(MARKS.count);
  private last: Mark | undefined;
  private open: { from: Mark; turnsPerMs: number; untilMs: number } | undefined;

  /** Takes the position after each sample, and returns the turns to add to it. */
  missedBy(monotonicMs: number, turns: number, periodMs: number): number {
    const { last, marks } = this;
    if (last && monotonicMs - last.monotonicMs > GAP.periods * periodMs) {
      const first = marks.at(0) ?? last;
      const spanMs = last.monotonicMs - first.monotonicMs;
      const turnsPerMs = spanMs >= MARKS.leastSpanMs ? (last.turns - first.turns) / spanMs : 0;
      this.open = { from: last, turnsPerMs, ...this.open, untilMs: monotonicMs + GAP.settleMs };
    }
    const missed = this.close(monotonicMs, turns);
    this.last = { monotonicMs, turns: turns + missed };
    if (!this.open && monotonicMs - (marks.at(-1)?.monotonicMs ?? -Infinity) >= MARKS.everyMs) marks.push(this.last);
    return missed;
  }

  /** For when the position jumps, or samples stop. */
  restart(): void {
    this.marks.drain();
    this.last = undefined;
    this.open = undefined;
  }

  private close(monotonicMs: number, turns: number): number {
    const { open } = this;
    if (!open || monotonicMs < open.untilMs) return 0;
    this.open = undefined;
    const expected = open.from.turns + open.turnsPerMs * (monotonicMs - open.from.monotonicMs);
    return Math.max(0, Math.round(expected - turns));
  }
}
