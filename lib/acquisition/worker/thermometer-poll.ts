import { isThermometer, readCelsius, type ReadRegister } from "../../bus/thermometer";
import { hex } from "../../numbers";
import type { SensorReport } from "../protocol";

const EVERY_MS = { working: 1000, failed: 5000 };
/** A thermometer that comes and goes is warned of again only after it has worked for this long. */
const WARN_AGAIN_AFTER_MS = 3_600_000;

/** Reads a sensor's thermometer, with one transfer at a time. Its failure is no fault of the sensor. */
export class ThermometerPoll {
  private state: "unknown" | "identified" | "working" | "failed" = "unknown";
  private dueAtMs = -Infinity;
  private failedAtMs = -Infinity;

  constructor(
    private readonly address: number,
    private readonly read: ReadRegister,
    private readonly report: (report: SensorReport) => void,
  ) {}

  /** Call it just after a conversion has been read, when the bus has most time. In a stream, the next call comes soon. */
  poll(nowMs: number, inStream: boolean): void {
    if (nowMs < this.dueAtMs) return;
    try {
      if (this.state === "unknown" || this.state === "failed") {
        if (!isThermometer(this.read)) throw new Error("another kind of chip");
        this.state = "identified";
        if (inStream) return;
      }
      this.report({ type: "temperature", celsius: readCelsius(this.read) });
      this.state = "working";
      this.dueAtMs = nowMs + EVERY_MS.working;
    } catch {
      this.fail(nowMs);
    }
  }

  private fail(nowMs: number): void {
    if (this.state === "working") this.report({ type: "temperature" });
    if (nowMs - this.failedAtMs > WARN_AGAIN_AFTER_MS && this.state !== "failed") {
      const text = `No MCP9808 thermometer answers at ${hex(this.address)}, so the temperature is left out. Check its wiring, or clear thermometerAddress.`;
      this.report({ type: "warning", text });
    }
    this.state = "failed";
    this.failedAtMs = nowMs;
    this.dueAtMs = nowMs + EVERY_MS.failed;
  }
}
