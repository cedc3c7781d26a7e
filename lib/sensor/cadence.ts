import { LONGEST_SHARED_PERIOD_MS, type Row, type Rows } from "../acquisition/protocol";
import { nominalPeriodMs } from "../chip/units";

/** Keeps a stream's beat across restarts of the chip or its process, to count what each gap cost. */
export class Cadence {
  /** The beat that the last delivered sample stood for, and the report that brought it. */
  private last: { beatMs: number; report: Rows } | undefined;

  /** The stream was stopped on purpose, so the coming gap is no loss. */
  forget(): void {
    this.last = undefined;
  }

  /** The conversions lost before this row. Undefined for a surplus row, which a trigger caused between two beats. */
  lostBefore(row: Row, report: Rows): number | undefined {
    const { last } = this;
    let beatMs = row.atMs;
    let lost = row.skipped;
    if (last && row.restarted) {
      const { periodMs, chip } = last.report;
      const beats = Math.round((row.atMs - last.beatMs) / periodMs);
      const slow =
        nominalPeriodMs(chip) > LONGEST_SHARED_PERIOD_MS && JSON.stringify(chip) === JSON.stringify(report.chip);
      if (slow && beats < 1) return undefined;
      if (slow) beatMs = last.beatMs + beats * periodMs;
      lost = Math.max(lost, beats - 1);
    }
    this.last = { beatMs, report };
    return lost;
  }
}
