import type { SelfTestOptions } from "../../chip/driver";
import type { Conversion, SelfTestFindings } from "../../chip/procedures";
import type { ChipSettings } from "../../chip/units";
import { VectorMean } from "../../signal/moving-average";
import { type Vector, vectorOf } from "../../signal/vector";
import type { Failure, Request, SensorReport } from "../protocol";

interface Measurement {
  ticket: number;
  wanted: number;
  arrivedAtMs: number;
  chip?: ChipSettings;
  taken: number;
  /** The sum of the times since arrival, which stays small enough to be exact. */
  delaySumMs: number;
  counts: VectorMean;
  peaks: Vector;
}

function nothingTaken(): Pick<Measurement, "taken" | "delaySumMs" | "counts" | "peaks"> {
  return { taken: 0, delaySumMs: 0, counts: new VectorMean(), peaks: [0, 0, 0] };
}

/** The triggers and self-tests that wait for one chip. Each is settled exactly once. The sender limits their number. */
export class Requests {
  private measurements: Measurement[] = [];
  private selfTests: { ticket: number; options: SelfTestOptions }[] = [];

  constructor(private readonly report: (report: SensorReport) => void) {}

  get wantMeasurement(): boolean {
    return this.measurements.length > 0;
  }

  get nextSelfTest(): SelfTestOptions | undefined {
    return this.selfTests[0]?.options;
  }

  add(ticket: number, request: Request, arrivedAtMs: number): void {
    if (request.type === "selftest") this.selfTests.push({ ticket, options: request.options });
    else this.measurements.push({ ticket, wanted: request.count, arrivedAtMs, ...nothingTaken() });
  }

  /** One conversion serves every trigger that arrived before it began. */
  offer({ atMs, counts }: Conversion, beganAtMs: number, chip: ChipSettings): void {
    if (!this.wantMeasurement) return;
    this.measurements = this.measurements.filter((waiting) => {
      if (waiting.arrivedAtMs > beganAtMs) return true;
      // Counts at different gains do not add up.
      if (waiting.chip !== chip) Object.assign(waiting, nothingTaken(), { chip });
      waiting.delaySumMs += atMs - waiting.arrivedAtMs;
      waiting.counts.add(counts);
      waiting.peaks = vectorOf((axis) => Math.max(waiting.peaks[axis], Math.abs(counts[axis])));
      if (++waiting.taken < waiting.wanted) return true;
      const answer = {
        chip,
        atMs: waiting.arrivedAtMs + waiting.delaySumMs / waiting.taken,
        counts: waiting.counts.value,
        peakCounts: waiting.peaks,
      };
      this.report({ type: "answer", ticket: waiting.ticket, answer });
      return false;
    });
  }

  answerSelfTest({ conversion, ...findings }: SelfTestFindings, chip: ChipSettings): void {
    const answer = {
      chip,
      ...conversion,
      peakCounts: vectorOf((axis) => Math.abs(conversion.counts[axis])),
      findings,
    };
    for (const { ticket } of this.selfTests.splice(0, 1)) this.report({ type: "answer", ticket, answer });
  }

  refuseAll(failure: Failure): void {
    // A chip with a dead coil can still be tested, and the test says more than the refusal.
    const selfTests = failure.code === "RM3100_COIL" ? [] : this.selfTests.splice(0);
    for (const { ticket } of [...this.measurements.splice(0), ...selfTests]) {
      this.report({ type: "refusal", ticket, failure });
    }
  }
}
