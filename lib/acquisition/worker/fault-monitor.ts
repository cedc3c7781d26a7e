import type { Rm3100 } from "../../chip/driver";
import { DEFAULT_SELF_TEST, type Steps, testCoils } from "../../chip/procedures";
import type { Clock } from "../../clock";
import { errnoOf } from "../../errors";
import { type ByAxis, peakOf } from "../../signal/vector";
import type { StreamedConversion } from "../protocol";
import { CoilMonitor, type CoilStatus } from "./coil-monitor";
import { JumpDetector } from "./jump-detector";

/** The settings are read back at least this often, and in a fast stream no more often than this. */
const CHECK_EVERY_MS = { longest: 1000, shortest: 20 };
/** A stream that is slower than this has time for a coil test, and should not wait for its next conversion. */
const SLOW_PERIOD_MS = 100;

/** Holds back conversions that may come from a dead coil or a changed gain, until the chip has been checked. */
export class SensorFaultMonitor {
  private held: StreamedConversion[] = [];
  private coilStatus: CoilStatus = "plausible";
  private gainNeedsCheck = false;
  private checkedAtMs = -Infinity;
  private readonly coils: CoilMonitor;
  private readonly jumps = new JumpDetector();

  constructor(
    private readonly clock: Clock,
    private readonly release: (conversion: StreamedConversion) => void,
  ) {
    this.coils = new CoilMonitor(clock.nowMs());
  }

  /** A stream must then stop, and `runChecks` be called. */
  get wantsCoilTest(): boolean {
    return this.coilStatus === "needs-test" || this.coils.failed;
  }

  /** Throws if the chip's settings have changed. */
  push(conversion: StreamedConversion, driver: Rm3100, periodMs: number): void {
    const { atMs, counts, restarted } = conversion;
    this.held.push(conversion);
    const status = this.coils.check(counts, atMs);
    if (this.coilStatus !== "needs-test")
      this.coilStatus = status === "wait" && periodMs > SLOW_PERIOD_MS ? "needs-test" : status;
    const sinceCheckMs = atMs - this.checkedAtMs;
    if (this.jumps.jumped(counts, periodMs) || restarted || sinceCheckMs > CHECK_EVERY_MS.longest)
      this.gainNeedsCheck = true;
    if (sinceCheckMs + periodMs > CHECK_EVERY_MS.shortest) this.checkGain(driver);
    if (!this.gainNeedsCheck && this.coilStatus !== "needs-test")
      this.releaseAllBut(this.coilStatus === "wait" ? 1 : 0);
  }

  /** Runs the checks that are due, on an idle chip, and releases what was held. Throws if one fails. */
  *runChecks(driver: Rm3100): Steps {
    this.checkGain(driver);
    const last = this.held.at(-1);
    const suspect = this.coilStatus !== "plausible";
    // A chip that was reset reads all zeros, and would pass the coil test. Where resets do not show, drop that result.
    if (!driver.detectsResets && suspect && last && peakOf(last.counts) === 0) this.held.pop();
    if (suspect || this.coils.failed) yield* this.testCoils(driver);
    this.releaseAllBut(0);
  }

  /** Throws if a coil fails. */
  *testCoils(driver: Rm3100): Steps {
    const coils = yield* testCoils(driver, this.clock, DEFAULT_SELF_TEST);
    const error = this.coils.recordTest(coils, this.clock.nowMs());
    this.coilStatus = "plausible";
    if (error) throw error.adding(driver.selfTestEvidence);
  }

  /** Takes the result of a self-test that a user asked for. True if every coil passed. */
  recordSelfTest(coils: ByAxis<boolean>): boolean {
    return !this.coils.recordTest(coils, this.clock.nowMs());
  }

  /** Drops what is held, after any failure. The gap is counted when the stream starts again. */
  discard(error: unknown): void {
    this.held = [];
    // A dead coil may keep conversions from finishing.
    this.coilStatus = errnoOf(error) === "RM3100_TIMEOUT" ? "needs-test" : "plausible";
    this.gainNeedsCheck = false;
    this.coils.clearHistory();
  }

  private checkGain(driver: Rm3100): void {
    if (!this.gainNeedsCheck) return;
    driver.checkSettings();
    this.gainNeedsCheck = false;
    this.checkedAtMs = this.clock.nowMs();
  }

  private releaseAllBut(newest: number): void {
    for (const conversion of this.held.splice(0, this.held.length - newest)) this.release(conversion);
  }
}
