import { isAllZero, type Scaling } from "../detect/detect";
import type { Entry, ReadOptions, RecordedRow, Sink, Skip } from "../row";

/** A time this many steps away from both its neighbours, which agree, belongs to a damaged row. */
const STRAY_TIME_STEPS = 1000;

export interface LineSink extends Sink {
  /** The number of the line that is being read. */
  line: number;
}

/** Turns a parser's entries into rows in µT. It holds one row back, so that even a bad last line has a row to be counted in. */
export class RowSequence implements LineSink {
  line = 0;
  rowCount = 0;
  private rows: RecordedRow[] = [];
  private held: RecordedRow | undefined;
  private heldLine = 0;
  private beforeHeldMs = NaN;
  private lost = 0;
  private index = 0;
  private warned = false;

  constructor(
    private readonly scaling: Scaling,
    private readonly options: ReadOptions,
    readonly otherSensor: Sink["otherSensor"],
    /** For a format that has a row for every step, so that an absent one is lost. */
    private readonly evenStepMs = NaN,
  ) {}

  entry({ values, timeMs: written, lost = 0, temperature, humFiltered }: Entry): void {
    const { scales, zerosAreGaps } = this.scaling;
    if (zerosAreGaps && isAllZero(values)) return this.skip("gap");
    const { held, options } = this;
    const timeMs = written ?? (options.startMs ?? 0) + (1000 * this.index) / options.rate;
    this.index++;
    const spanMs = timeMs - this.beforeHeldMs;
    if (held && spanMs > 0 && Math.abs(held.timeMs - timeMs) > STRAY_TIME_STEPS * spanMs) {
      this.lost += held.lost + 1;
      this.warnOfDamage(this.heldLine);
    } else this.release();
    for (let axis = 0; axis < 3; axis++) values[axis] *= scales[axis];
    this.held = { timeMs, microtesla: values, lost: this.lost + lost, temperature, humFiltered };
    this.heldLine = this.line;
    this.lost = 0;
  }

  skip(reason: Skip): void {
    if (reason === "message") return;
    this.index++;
    this.lost++;
    if (reason === "bad") this.warnOfDamage(this.line);
  }

  finish(): void {
    this.release(this.lost);
  }

  /** The rows since the last call. */
  take(): RecordedRow[] {
    const { rows } = this;
    this.rows = [];
    return rows;
  }

  private release(lostAfter = 0): void {
    const { held } = this;
    if (!held) return;
    const absent = Math.round((held.timeMs - this.beforeHeldMs) / this.evenStepMs) - 1;
    held.lost = Math.max(held.lost, absent || 0) + lostAfter;
    this.rows.push(held);
    this.beforeHeldMs = held.timeMs;
    this.rowCount++;
  }

  private warnOfDamage(line: number): void {
    if (this.warned) return;
    this.warned = true;
    this.options.warn(
      `RM3100_RECORDING: line ${line} of the recording is damaged and was skipped. It counts in "lost", as will any others.`,
    );
  }
}
