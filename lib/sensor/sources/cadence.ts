import { LONGEST_SHARED_PERIOD_MS, type StreamedConversion, type Batch } from "../../acquisition/protocol";
import { nominalPeriodMs } from "../../chip/units";

/** Keeps a stream's schedule across restarts of the chip or its process, to count what each gap cost. */
export class Cadence {
  /** The scheduled time of the last sample that was delivered, and the report that brought it. */
  private last: { slotMs: number; report: Batch } | undefined;

  /** The stream was stopped on purpose, so the coming gap is no loss. */
  forget(): void {
    this.last = undefined;
  }

  /** The conversions lost before this conversion. Undefined for a surplus conversion, which a trigger caused between two scheduled ones. */
  lostBefore(conversion: StreamedConversion, report: Batch): number | undefined {
    const { last } = this;
    let slotMs = conversion.atMs;
    let lost = conversion.skipped;
    if (last && conversion.restarted) {
      const { periodMs, chip } = last.report;
      const periods = Math.round((conversion.atMs - last.slotMs) / periodMs);
      const slow =
        nominalPeriodMs(chip) > LONGEST_SHARED_PERIOD_MS && JSON.stringify(chip) === JSON.stringify(report.chip);
      if (slow && periods < 1) return undefined;
      if (slow) slotMs = last.slotMs + periods * periodMs;
      lost = Math.max(lost, periods - 1);
    }
    this.last = { slotMs, report };
    return lost;
  }
}
