import { breachesLimits } from "../chip/alarm-limits";
import type { Rm3100 } from "../chip/driver";
import type { Conversion, Steps } from "../chip/procedures";
import { nominalPeriodMs } from "../chip/units";
import type { ChipAlarmPlan } from "./protocol";
import { SLOWEST_POLL_MS, Stream, type StreamHost } from "./stream";

/** A silent chip looks like a quiet field, so a sleeping one must raise DRDY in a self-test this often. */
const PROOF_EVERY = { ms: 3000, periods: 4 };
const STATUS_EVERY_MS = 500;
const REMEMBERED_CONVERSIONS = 256;

export interface SleeperEvents {
  /** After a failure the chip stays awake until it has given a good conversion. */
  healthy(): boolean;
  /** Throws unless the coils pass their test. */
  prove(driver: Rm3100): Steps;
  noAlarm(): void;
}

/** All that acquisition knows of the chip's alarm: a stream that reads nothing until the chip signals. */
export class Sleeper {
  plan: ChipAlarmPlan | undefined;
  private alarmMissing = false;
  private recent: Conversion[] = [];
  private forgottenUpToMs = -Infinity;

  constructor(private readonly events: SleeperEvents) {}

  /**
   * The host asks for sleep once its alarm is at rest, but samples may still be on their way to it. If one of them is
   * outside the limits the stream must go on, or the host would never see the field return.
   */
  get maySleep(): boolean {
    const { alarm, sleepAfterMs } = this.plan ?? {};
    if (this.alarmMissing || !this.events.healthy()) return false;
    if (!alarm || sleepAfterMs === undefined || sleepAfterMs < this.forgottenUpToMs) return false;
    return !this.recent.some(({ atMs, counts }) => atMs > sleepAfterMs && breachesLimits(counts, alarm.limits));
  }

  /** Takes note of each conversion that is read. */
  remember(conversion: Conversion): void {
    if (this.recent.push(conversion) > REMEMBERED_CONVERSIONS) this.forgottenUpToMs = this.recent.shift()!.atMs;
  }

  /** One run of the stream with the plan's limits on the chip, asleep if it may be. It ends when that changes. */
  *run(host: StreamHost): Steps {
    const { driver, pin, clock } = host;
    const alarm = this.plan?.alarm;
    const proofAtMs = clock.nowMs();
    this.program(driver);
    let asleep = this.maySleep;
    if (asleep) {
      yield* this.events.prove(driver);
      pin.witness(proofAtMs, clock.nowMs());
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
    yield* asleep ? sleep(ownHost, proofAtMs) : new Stream(ownHost).run();
  }

  private program(driver: Rm3100): void {
    if (driver.setAlarm(this.alarmMissing ? undefined : this.plan?.alarm?.limits)) return;
    this.alarmMissing = true;
    this.events.noAlarm();
  }
}

/** Once the chip signals, ALARM stays set. So DRDY goes on rising, and the run goes on as an ordinary stream. */
function* sleep(host: StreamHost, proofAtMs: number): Steps {
  const { driver, pin, timer, clock } = host;
  const untilMs = proofAtMs + Math.max(PROOF_EVERY.ms, PROOF_EVERY.periods * timer.periodMs);
  const stepMs = Math.min(nominalPeriodMs(driver.settings) / 3, SLOWEST_POLL_MS);
  const stream = new Stream(host);
  let statusAtMs = clock.nowMs();
  driver.startContinuous("sequence-with-alarm");
  while (clock.nowMs() < untilMs && !host.interrupted(false)) {
    yield clock.nowMs() + stepMs;
    const nowMs = clock.nowMs();
    // The proof gave the pin cause to fire. One that did can be believed.
    const pinSaysLow = pin.edgeAfter(proofAtMs) !== undefined && !pin.isHigh();
    if (pinSaysLow && nowMs < statusAtMs + STATUS_EVERY_MS) continue;
    statusAtMs = nowMs;
    if (stream.askStatus()) return yield* stream.join(stepMs / 2);
  }
  timer.restart(clock.nowMs(), stepMs / 2);
  yield* stream.stop();
}
