import { LONGEST_SHARED_PERIOD_MS, type StreamedConversion, type Batch } from "../../acquisition/protocol";
import { nominalPeriodMs } from "../../chip/units";

/** Keeps a stream's beat across restarts of the chip or its process, to count what each gap cost. */
export class Cadence {
  /** The beat that the last delivered sample stood for, and the report that brought it. */
  private last: { beatMs: number; report: Batch } | undefined;

  /** The stream was stopped on purpose, so the coming gap is no loss. */
  forget(): void {
    this.last = undefined;
  }

  /** The conversions lost before this conversion. Undefined for a surplus conversion, which a trigger caused between two beats. */
  lostBefore(conversion: StreamedConversion, report: Batch): number | undefined {
    const { last } = this;
    let beatMs = conversion.atMs;
    let lost = conversion.skipped;
    if (last && conversion.restarted) {
      const { periodMs, chip } = last.report;
      const beats = Math.round((conversion.atMs - last.beatMs) / periodMs);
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
