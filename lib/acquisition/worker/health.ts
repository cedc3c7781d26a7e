import { ChipResetError } from "../../chip/driver";
import { asRm3100Error } from "../../errors";
import type { Failure, SensorReport } from "../protocol";

const RESET_WARNING_EVERY_MS = 60_000;

/** Decides when failures are an outage, and reports each change once. One failure alone is retried in silence. */
export class Health {
  private failures = 0;
  private announced: string | undefined;
  private resetWarnedAtMs = -Infinity;

  constructor(private readonly report: (report: SensorReport) => void) {}

  get inOutage(): boolean {
    return this.failures > 1;
  }

  /** Something has failed since the chip last worked. */
  get hasFailed(): boolean {
    return this.failures > 0;
  }

  works(): void {
    this.failures = 0;
    if (this.announced === "ready") return;
    this.announced = "ready";
    this.report({ type: "ready" });
  }

  /** Returns the failure if it is an outage. */
  failed(thrown: unknown, nowMs: number): Failure | undefined {
    const { code, message } = asRm3100Error(thrown, "RM3100_NO_DEVICE");
    this.failures++;
    if (!this.inOutage) {
      if (thrown instanceof ChipResetError && nowMs - this.resetWarnedAtMs > RESET_WARNING_EVERY_MS) {
        this.resetWarnedAtMs = nowMs;
        this.report({ type: "warning", text: `${message} The settings are written again.` });
      }
      return undefined;
    }
    if (this.announced !== code) this.report({ type: "fault", failure: { code, message } });
    this.announced = code;
    return { code, message };
  }
}
