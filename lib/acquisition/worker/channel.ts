import type { Device } from "../../bus/transports";
import type { Rm3100 } from "../../chip/driver";
import { measureOnce, selfTest, type Steps, until } from "../../chip/procedures";
import { type ChipSettings, conversionTimeMs, nominalPeriodMs } from "../../chip/units";
import type { Clock } from "../../clock";
import { ConversionTimer } from "./conversion-timer";
import type { Hardware } from "./hardware";
import { DrdyPin } from "./drdy-pin";
import { Health } from "./health";
import {
  LONGEST_SHARED_PERIOD_MS,
  type Plan,
  type Request,
  type StreamedConversion,
  type SensorReport,
} from "../protocol";
import { Link } from "./link";
import { Requests } from "./requests";
import { SensorFaultMonitor } from "./fault-monitor";
import { WakeOnThreshold } from "./wake-on-threshold";
import { TearGuard } from "./tear-guard";
import { ThermometerPoll } from "./thermometer-poll";

const RETRY_MS = 500;
const SOONEST_RETRY_MS = 50;

type Job = "self-test" | "coil-test" | "tearing-probe" | "idle" | "single" | "stream";

export interface ChannelOutput {
  report(this: void, report: SensorReport): void;
  conversion(conversion: StreamedConversion, chip: ChipSettings, periodMs: number, maxLatencyMs: number): void;
}

/** One sensor inside the acquisition process: it makes the chip follow the plan, through any fault. */
export class Channel {
  readonly steps: Steps = this.runForever();
  private readonly link: Link;
  /** The settings that the plan asks for. `plan.chip` has those that the chip runs at. */
  private asked: ChipSettings;
  /** A chip that is known to be prepared and idle. */
  private idle: { driver: Rm3100; chip: ChipSettings } | undefined;
  private timer: ConversionTimer;
  /** The run that made the conversions which the monitor holds. It releases them before the next job. */
  private run: { chip: ChipSettings; timer: ConversionTimer; beganAtMs: (atMs: number) => number } | undefined;
  /** Conversions that self-tests made in place of the stream's, which count as lost. */
  private takenFromStream = 0;
  private readonly monitor: SensorFaultMonitor;
  private readonly tears: TearGuard;
  private readonly pin: DrdyPin;
  private readonly thermometer: ThermometerPoll | undefined;
  private readonly requests: Requests;
  private readonly health: Health;
  private readonly wake = new WakeOnThreshold({
    healthy: () => !this.health.hasFailed,
    runLivenessTest: (driver) => this.runLivenessTest(driver),
    noAlarm: () => this.output.report({ type: "no-alarm" }),
  });

  constructor(
    readonly device: Device,
    private plan: Plan,
    hardware: Hardware,
    private readonly clock: Clock,
    private readonly output: ChannelOutput,
  ) {
    this.timer = new ConversionTimer(nominalPeriodMs(plan.chip));
    const warn = (text: string): void => output.report({ type: "warning", text });
    this.asked = plan.chip;
    this.link = new Link(device, hardware, clock);
    this.pin = new DrdyPin(device.drdy, hardware.openLine, warn);
    this.tears = new TearGuard(clock, () => this.follow({ ...this.plan, chip: this.asked }), warn);
    const { thermometer } = device;
    if (thermometer !== undefined) {
      this.thermometer = new ThermometerPoll(
        thermometer,
        (register, length) => this.link.readOther(thermometer, register, length),
        output.report,
      );
    }
    this.requests = new Requests(output.report);
    this.health = new Health(output.report);
    this.monitor = new SensorFaultMonitor(clock, (conversion) => this.deliver(conversion));
    this.follow(plan);
  }

  get streaming(): boolean {
    return this.plan.stream && !this.health.inOutage;
  }

  follow(plan: Plan): void {
    this.asked = plan.chip;
    const chip = this.tears.settingsFor(plan.chip);
    // Equal settings keep their identity, which is how the rest of the process compares them.
    const sameChip = JSON.stringify(chip) === JSON.stringify(this.plan.chip);
    if (!sameChip) this.timer = new ConversionTimer(nominalPeriodMs(chip));
    this.plan = { ...plan, chip: sameChip ? this.plan.chip : chip };
    this.wake.plan = plan.chipAlarm;
    this.link.simulate(plan.simulation);
  }

  ask(ticket: number, request: Request): void {
    this.requests.add(ticket, request, this.clock.nowMs());
  }

  close(): void {
    this.link.close();
    this.pin.close();
  }

  private *runForever(): Steps {
    for (;;) {
      try {
        yield* this.doNextJob();
      } catch (error) {
        this.idle = undefined;
        this.monitor.discard(error);
        const failure = this.health.failed(error, this.clock.nowMs());
        if (!failure) continue;
        this.requests.refuseAll(failure);
        yield* this.waitToRetry();
      }
    }
  }

  private *waitToRetry(): Steps {
    const retryAtMs = this.clock.nowMs() + RETRY_MS;
    yield* until(this.clock, this.clock.nowMs() + SOONEST_RETRY_MS);
    while (this.clock.nowMs() < retryAtMs && !this.requests.wantMeasurement && !this.requests.nextSelfTest) {
      yield retryAtMs;
    }
  }

  private nextJob(): Job {
    const { plan, requests } = this;
    if (requests.nextSelfTest) return "self-test";
    if (this.monitor.wantsCoilTest) return "coil-test";
    if (plan.stream && this.tears.wantsProbe(plan.chip)) return "tearing-probe";
    // Only a real conversion ends an outage, so one is made even if nothing waits for it.
    if (!plan.stream) return requests.wantMeasurement || this.health.inOutage ? "single" : "idle";
    const streamServesTriggers = this.sharesStream && !this.wake.maySleep;
    return requests.wantMeasurement && !streamServesTriggers ? "single" : "stream";
  }

  private *doNextJob(): Steps {
    const driver = yield* this.prepared();
    switch (this.nextJob()) {
      case "self-test":
        return yield* this.runSelfTest(driver);
      case "coil-test":
        break;
      case "tearing-probe":
        this.idle = undefined;
        return yield* this.tears.probe(driver);
      case "idle":
        driver.setAlarm(undefined);
        this.health.works();
        yield Infinity;
        return;
      case "single":
        yield* this.measure(driver);
        break;
      case "stream":
        yield* this.stream(driver);
    }
    yield* this.monitor.runChecks(driver);
  }

  private *runSelfTest(driver: Rm3100): Steps {
    const interruptsStream = this.plan.stream && this.sharesStream;
    const findings = yield* selfTest(driver, this.clock, this.requests.nextSelfTest);
    if (this.monitor.recordSelfTest(findings.coils)) this.health.works();
    this.requests.answerSelfTest(findings, driver.settings);
    if (interruptsStream) this.takenFromStream++;
  }

  private *prepared(): Steps<Rm3100> {
    // The plan may change while the chip settles.
    while (this.idle?.chip !== this.plan.chip) {
      const { chip } = this.plan;
      this.idle = { driver: yield* this.link.prepare(chip), chip };
      this.pin.open();
    }
    return this.idle.driver;
  }

  private *measure(driver: Rm3100): Steps {
    const beganAtMs = this.clock.nowMs();
    const { atMs, counts } = yield* measureOnce(driver, this.clock);
    const edgeMs = this.pin.matchEdge(beganAtMs, this.clock.nowMs());
    this.run = { chip: driver.settings, timer: this.timer, beganAtMs: () => beganAtMs };
    // The stream takes these too when one is due, so that no flood of triggers can starve it.
    const conversion = { atMs: edgeMs ?? atMs, counts, skipped: 0, restarted: true };
    this.wake.remember(conversion);
    this.monitor.push(conversion, driver, Infinity);
  }

  private *stream(driver: Rm3100): Steps {
    const { clock, timer, monitor, tears } = this;
    const { chip } = this.plan;
    const interrupted = (readsAll: boolean): boolean =>
      !this.plan.stream ||
      this.plan.chip !== chip ||
      monitor.wantsCoilTest ||
      tears.wantsProbe(chip) ||
      this.requests.nextSelfTest !== undefined ||
      (this.requests.wantMeasurement && !(readsAll && this.sharesStream));
    const longestConversionMs = 1.1 * conversionTimeMs(chip) + 0.5;
    const deliver = (conversion: StreamedConversion): void => {
      this.wake.remember(conversion);
      monitor.push(conversion, driver, timer.periodMs);
    };

    this.run = { chip, timer, beganAtMs: (atMs) => atMs - longestConversionMs };
    this.idle = undefined;
    yield* this.wake.run({
      driver,
      pin: this.pin,
      timer,
      clock,
      interrupted,
      deliver,
      mayTear: () => tears.mayTear,
      droppedTorn: () => tears.dropped(chip),
    });
  }

  private *runLivenessTest(driver: Rm3100): Steps {
    yield* this.monitor.testCoils(driver);
    this.health.works();
  }

  private deliver(conversion: StreamedConversion): void {
    const { chip, timer, beganAtMs } = this.run!;
    this.health.works();
    this.thermometer?.poll(this.clock.nowMs(), this.plan.stream && this.sharesStream);
    conversion.skipped += this.takenFromStream;
    this.takenFromStream = 0;
    if (this.plan.stream) this.output.conversion(conversion, chip, timer.periodMs, this.plan.maxLatencyMs);
    this.requests.offer(conversion, beganAtMs(conversion.atMs), chip);
  }

  private get sharesStream(): boolean {
    return nominalPeriodMs(this.plan.chip) <= LONGEST_SHARED_PERIOD_MS;
  }
}
