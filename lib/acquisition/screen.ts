import type { Rm3100 } from "../chip/driver";
import { DEFAULT_SELF_TEST, type Steps, testCoils } from "../chip/procedures";
import type { Clock } from "../clock";
import { errnoOf } from "../errors";
import { type ByAxis, peakOf } from "../vector";
import { type CoilDoubt, CoilWatch } from "./coil-watch";
import { JumpWatch } from "./jump-watch";
import type { StreamedConversion } from "./protocol";

/** The settings are read back at least this often, and in a fast stream no more often than this. */
const CHECK_EVERY_MS = { longest: 1000, shortest: 20 };

/** Holds back conversions that may come from a dead coil or a changed gain, until the chip has been asked. */
export class Screen {
  private held: StreamedConversion[] = [];
  private coilDoubt: CoilDoubt = "none";
  private gainInDoubt = false;
  private checkedAtMs = -Infinity;
  private readonly coils: CoilWatch;
  private readonly jumps = new JumpWatch();

  constructor(
    private readonly clock: Clock,
    private readonly release: (conversion: StreamedConversion) => void,
  ) {
    this.coils = new CoilWatch(clock.nowMs());
  }

  /** A stream must then stop, and `resolve` be called. */
  get wantsCoilTest(): boolean {
    return this.coilDoubt === "test" || this.coils.failed;
  }

  /** Throws if the chip's settings have changed. */
  push(conversion: StreamedConversion, driver: Rm3100, periodMs: number): void {
    const { atMs, counts, restarted } = conversion;
    this.held.push(conversion);
    const doubt = this.coils.doubt(counts, atMs);
    // A slow stream has time for the test, and none for waiting.
    if (this.coilDoubt !== "test") this.coilDoubt = doubt === "wait" && periodMs > 100 ? "test" : doubt;
    const sinceCheckMs = atMs - this.checkedAtMs;
    if (this.jumps.jumped(counts) || restarted || sinceCheckMs > CHECK_EVERY_MS.longest) this.gainInDoubt = true;
    if (sinceCheckMs + periodMs > CHECK_EVERY_MS.shortest) this.checkGain(driver);
    if (!this.gainInDoubt && this.coilDoubt !== "test") this.releaseAllBut(this.coilDoubt === "wait" ? 1 : 0);
  }

  /** Settles every doubt, on an idle chip. Throws if one was right. */
  *resolve(driver: Rm3100): Steps {
    this.checkGain(driver);
    const last = this.held.at(-1);
    // Zeros that a reset left would pass the coil test. The next conversion tells, and is believed.
    if (!driver.witnessesResets && this.coilDoubt !== "none" && last && peakOf(last.counts) === 0) this.held.pop();
    if (this.coilDoubt !== "none" || this.coils.failed) yield* this.testCoils(driver);
    this.releaseAllBut(0);
  }

  /** Throws if a coil fails. */
  *testCoils(driver: Rm3100): Steps {
    const error = this.coils.tested(yield* testCoils(driver, this.clock, DEFAULT_SELF_TEST), this.clock.nowMs());
    this.coilDoubt = "none";
    if (error) throw error.adding(driver.selfTestEvidence);
  }

  /** Takes the verdict of a self-test that a user asked for. True if every coil passed. */
  learn(coils: ByAxis<boolean>): boolean {
    return !this.coils.tested(coils, this.clock.nowMs());
  }

  /** After any failure. The gap is counted when the stream starts again. */
  discard(error: unknown): void {
    this.held = [];
    // A dead coil may keep conversions from finishing.
    this.coilDoubt = errnoOf(error) === "RM3100_TIMEOUT" ? "test" : "none";
    this.gainInDoubt = false;
    this.coils.forget();
  }

  private checkGain(driver: Rm3100): void {
    if (!this.gainInDoubt) return;
    driver.checkSettings();
    this.gainInDoubt = false;
    this.checkedAtMs = this.clock.nowMs();
  }

  private releaseAllBut(newest: number): void {
    while (this.held.length > newest) this.release(this.held.shift()!);
  }
}
