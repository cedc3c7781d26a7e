import { vectorOf } from "../signal/vector";
import type { Outcome, ReadOptions, RecordedRow } from "./row";

/** A time this many steps away from both its neighbours, which agree, belongs to a damaged row. */
const STRAY_TIME_STEPS = 1000;

/** Turns outcomes into rows. It holds one row back, so that even a bad last line has a row to be counted in. */
export class RowSequence {
  badRows = 0;
  rows = 0;
  private held: (RecordedRow & { line: number }) | undefined;
  private beforeHeldMs = NaN;
  private lost = 0;
  private index = 0;

  constructor(
    private readonly scales: number[],
    private readonly options: ReadOptions,
    /** For a format that has a row for every step, so that an absent one is lost. */
    private readonly evenStepMs = NaN,
  ) {}

  add(outcome: Outcome, line: number, into: RecordedRow[]): void {
    const index = this.index++;
    if (typeof outcome === "string") return this.skip(outcome, line);
    const timeMs = outcome.timeMs ?? this.options.startMs + (1000 * index) / this.options.rate;
    const { held } = this;
    const spanMs = timeMs - this.beforeHeldMs;
    if (held && spanMs > 0 && Math.abs(held.timeMs - timeMs) > STRAY_TIME_STEPS * spanMs) {
      this.lost += held.lost;
      this.skip("bad", held.line);
    } else this.release(into);
    const microtesla = vectorOf((axis) => outcome.values[axis] * this.scales[axis]);
    this.held = { timeMs, microtesla, lost: this.lost + (outcome.lost ?? 0), line };
    this.lost = 0;
  }

  finish(into: RecordedRow[]): void {
    this.release(into, this.lost);
  }

  private release(into: RecordedRow[], lostAfter = 0): void {
    if (!this.held) return;
    const absent = Math.round((this.held.timeMs - this.beforeHeldMs) / this.evenStepMs) - 1;
    this.held.lost = Math.max(this.held.lost, absent || 0) + lostAfter;
    into.push(this.held);
    this.beforeHeldMs = this.held.timeMs;
    this.rows++;
  }

  private skip(kind: "bad" | "gap", line: number): void {
    this.lost++;
    if (kind === "gap" || this.badRows++ > 0) return;
    this.options.warn(
      `RM3100_RECORDING: line ${line} of the recording is damaged and was skipped. It counts in "lost", as will any others.`,
    );
  }
}
