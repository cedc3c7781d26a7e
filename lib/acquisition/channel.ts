import type { Device } from "../bus/transports";
import type { Rm3100 } from "../chip/driver";
import { measureOnce, selfTest, type Steps, until } from "../chip/procedures";
import { type ChipSettings, conversionTimeMs, nominalPeriodMs } from "../chip/units";
import type { Clock } from "../clock";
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
} from "./protocol";
import { Link } from "./link";
import { Requests } from "./requests";
import { Screen } from "./screen";
import { Sleeper } from "./sleeper";
import { TearGuard } from "./tear-guard";

const RETRY_MS = 500;
const SOONEST_RETRY_MS = 50;

export interface ChannelOutput {
  report(this: void, report: SensorReport): void;
  conversion(conversion: StreamedConversion, chip: ChipSettings, periodMs: number, patienceMs: number): void;
}

/** One sensor inside the acquisition process: it makes the chip follow the plan, through any fault. */
export class Channel {
  readonly steps: Steps = this.live();
  private readonly link: Link;
  /** The settings that the plan asks for. `plan.chip` has those that the chip runs at. */
  private asked: ChipSettings;
  /** A chip that is known to be prepared and idle. */
  private idle: { driver: Rm3100; chip: ChipSettings } | undefined;
  private timer: ConversionTimer;
  /** Where the conversions in the screen come from. It is emptied before the next job. */
  private run: { chip: ChipSettings; timer: ConversionTimer; beganAtMs: (atMs: number) => number } | undefined;
  private takenFromStream = 0;
  private readonly screen: Screen;
  private readonly tears: TearGuard;
  private readonly pin: DrdyPin;
  private readonly requests: Requests;
  private readonly health: Health;
  private readonly sleeper = new Sleeper({
    healthy: () => !this.health.inDoubt,
    prove: (driver) => this.prove(driver),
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
    this.requests = new Requests(output.report);
    this.health = new Health(output.report);
    this.screen = new Screen(clock, (conversion) => this.deliver(conversion));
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
    this.sleeper.plan = plan.chipAlarm;
    this.link.simulate(plan.simulation);
  }

  ask(ticket: number, request: Request): void {
    this.requests.add(ticket, request, this.clock.nowMs());
  }

  close(): void {
    this.link.close();
    this.pin.close();
  }

  private *live(): Steps {
    for (;;) {
      try {
        yield* this.doNextJob();
      } catch (error) {
        this.idle = undefined;
        this.screen.discard(error);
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

  private *doNextJob(): Steps {
    const driver = yield* this.prepared();
    const { plan, requests, screen } = this;
    const options = requests.nextSelfTest;
    const streamServesTriggers = plan.stream && this.sharesStream && !this.sleeper.maySleep;
    if (options) {
      const findings = yield* selfTest(driver, this.clock, options);
      if (screen.learn(findings.coils)) this.health.works();
      requests.answerSelfTest(findings, driver.settings);
      if (plan.stream && this.sharesStream) this.takenFromStream++;
    } else if (screen.wantsCoilTest) {
      yield* screen.resolve(driver);
    } else if (plan.stream && this.tears.wantsProbe(plan.chip)) {
      this.idle = undefined;
      yield* this.tears.probe(driver);
    } else if (!plan.stream && !requests.wantMeasurement && !this.health.inOutage) {
      driver.setAlarm(undefined);
      this.health.works();
      yield Infinity;
    } else {
      // Only a real conversion ends an outage, even if nothing waits for one.
      const single = !plan.stream || (requests.wantMeasurement && !streamServesTriggers);
      yield* single ? this.measure(driver) : this.stream(driver);
      yield* screen.resolve(driver);
    }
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
    const edgeMs = this.pin.witness(beganAtMs, this.clock.nowMs());
    this.run = { chip: driver.settings, timer: this.timer, beganAtMs: () => beganAtMs };
    // The stream takes these too where they fall on its beat, so that no flood of triggers can starve it.
    const conversion = { atMs: edgeMs ?? atMs, counts, skipped: 0, restarted: true };
    this.sleeper.remember(conversion);
    this.screen.push(conversion, driver, Infinity);
  }

  private *stream(driver: Rm3100): Steps {
    const { clock, timer, screen, tears } = this;
    const { chip } = this.plan;
    const interrupted = (readsAll: boolean): boolean =>
      !this.plan.stream ||
      this.plan.chip !== chip ||
      screen.wantsCoilTest ||
      tears.wantsProbe(chip) ||
      this.requests.nextSelfTest !== undefined ||
      (this.requests.wantMeasurement && !(readsAll && this.sharesStream));
    const longestConversionMs = 1.1 * conversionTimeMs(chip) + 0.5;
    const deliver = (conversion: StreamedConversion): void => {
      this.sleeper.remember(conversion);
      screen.push(conversion, driver, timer.periodMs);
    };

    this.run = { chip, timer, beganAtMs: (atMs) => atMs - longestConversionMs };
    this.idle = undefined;
    yield* this.sleeper.run({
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

  private *prove(driver: Rm3100): Steps {
    yield* this.screen.testCoils(driver);
    this.health.works();
  }

  private deliver(conversion: StreamedConversion): void {
    const { chip, timer, beganAtMs } = this.run!;
    this.health.works();
    conversion.skipped += this.takenFromStream;
    this.takenFromStream = 0;
    if (this.plan.stream) this.output.conversion(conversion, chip, timer.periodMs, this.plan.patienceMs);
    this.requests.offer(conversion, beganAtMs(conversion.atMs), chip);
  }

  private get sharesStream(): boolean {
    return nominalPeriodMs(this.plan.chip) <= LONGEST_SHARED_PERIOD_MS;
  }
}
