import { breachesLimits } from "../../chip/alarm-limits";
import type { Rm3100 } from "../../chip/driver";
import type { Conversion, Steps } from "../../chip/procedures";
import { nominalPeriodMs } from "../../chip/units";
import { RingBuffer } from "../../signal/ring-buffer";
import type { ChipAlarmPlan } from "../protocol";
import { SLOWEST_POLL_MS, Stream, type StreamHost } from "./stream";

/** A silent chip looks like a quiet field, so a sleeping one must raise DRDY in a self-test this often. */
const LIVENESS_TEST_EVERY = { ms: 3000, periods: 4 };
const STATUS_EVERY_MS = 500;
const REMEMBERED_CONVERSIONS = 256;

export interface WakeEvents {
  /** After a failure the chip stays awake until it has given a good conversion. */
  healthy(): boolean;
  /** Throws unless the coils pass their test. */
  runLivenessTest(driver: Rm3100): Steps;
  noAlarm(): void;
}

/** Uses the chip's own alarm: while it "sleeps", the stream reads no result until the chip signals a breach. */
export class WakeOnThreshold {
  plan: ChipAlarmPlan | undefined;
  private alarmMissing = false;
  private readonly recent = new RingBuffer<Conversion>(REMEMBERED_CONVERSIONS);
  private forgottenUpToMs = -Infinity;

  constructor(private readonly events: WakeEvents) {}

  /**
   * The host asks for sleep once its alarm is at rest, but samples may still be on their way to it. If one of them is
   * outside the limits the stream must go on, or the host would never see the field return.
   */
  get maySleep(): boolean {
    const { alarm, sleepAfterMs } = this.plan ?? {};
    if (this.alarmMissing || !this.events.healthy()) return false;
    if (!alarm || sleepAfterMs === undefined || sleepAfterMs < this.forgottenUpToMs) return false;
    return !this.recent
      .toArray()
      .some(({ atMs, counts }) => atMs > sleepAfterMs && breachesLimits(counts, alarm.limits));
  }

  /** Takes note of each conversion that is read. */
  remember(conversion: Conversion): void {
    const forgotten = this.recent.push(conversion);
    if (forgotten) this.forgottenUpToMs = forgotten.atMs;
  }

  /** One run of the stream with the plan's limits on the chip, asleep if it may be. It ends when that changes. */
  *run(host: StreamHost): Steps {
    const { driver, pin, clock } = host;
    const alarm = this.plan?.alarm;
    const testedAtMs = clock.nowMs();
    this.program(driver);
    let asleep = this.maySleep;
    if (asleep) {
      yield* this.events.runLivenessTest(driver);
      pin.matchEdge(testedAtMs, clock.nowMs());
    }
    const programmed = JSON.stringify(alarm?.limits);
    const interrupted = (): boolean =>
      this.plan?.alarm?.revision !== alarm?.revision ||
      this.maySleep !== asleep ||
      (asleep && JSON.stringify(this.plan?.alarm?.limits) !== programmed) ||
      host.interrupted(!asleep);
    const deliver: StreamHost["deliver"] = (conversion) => {
      asleep = false;
      host.deliver(conversion);
    };
    const ownHost = { ...host, interrupted, deliver };
    yield* asleep ? sleep(ownHost, testedAtMs) : new Stream(ownHost).run();
  }

  private program(driver: Rm3100): void {
    if (driver.setAlarm(this.alarmMissing ? undefined : this.plan?.alarm?.limits)) return;
    this.alarmMissing = true;
    this.events.noAlarm();
  }
}

/** Once the chip signals, ALARM stays set. So DRDY goes on rising, and the run goes on as an ordinary stream. */
function* sleep(host: StreamHost, testedAtMs: number): Steps {
  const { driver, pin, timer, clock } = host;
  const untilMs = testedAtMs + Math.max(LIVENESS_TEST_EVERY.ms, LIVENESS_TEST_EVERY.periods * timer.periodMs);
  const stepMs = Math.min(nominalPeriodMs(driver.settings) / 3, SLOWEST_POLL_MS);
  const stream = new Stream(host);
  let statusAtMs = clock.nowMs();
  driver.startContinuous("sequence-with-alarm");
  while (clock.nowMs() < untilMs && !host.interrupted(false)) {
    yield clock.nowMs() + stepMs;
    const nowMs = clock.nowMs();
    // The self-test raises DRDY. If the GPIO saw that edge, the pin is wired, so read it instead of polling STATUS.
    const pinSaysLow = pin.edgeAfter(testedAtMs) !== undefined && !pin.isHigh();
    if (pinSaysLow && nowMs < statusAtMs + STATUS_EVERY_MS) continue;
    statusAtMs = nowMs;
    if (stream.askStatus()) return yield* stream.join(stepMs / 2);
  }
  timer.restart(clock.nowMs(), stepMs / 2);
  yield* stream.stop();
}
