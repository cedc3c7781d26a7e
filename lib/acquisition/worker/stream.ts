import { failNeverReady, type Steps, waitOutConversion } from "../../chip/procedures";
import { stableWindowMs } from "../../chip/tearing";
import { conversionTimeMs } from "../../chip/units";
import type { Clock } from "../../clock";
import type { ConversionTimer, Observation } from "./conversion-timer";
import type { DrdyPin } from "./drdy-pin";
import { ReadValidator, type ReadValidatorHost, type Timing } from "./read-validator";

const READY_GRACE_MS = 250;
export const SLOWEST_POLL_MS = 50;

export interface StreamHost extends ReadValidatorHost {
  pin: DrdyPin;
  timer: ConversionTimer;
  clock: Clock;
  /** Whether the chip is wanted for something else. A run that reads every conversion can serve triggers too. */
  interrupted(readsAll: boolean): boolean;
  mayTear(): boolean;
}

/** One run of continuous mode, from the start of a prepared and settled chip until it is interrupted. */
export class Stream {
  private clearedAtMs: number;
  private lowAtMs: number | undefined;
  private highAtMs = 0;
  private fastestStatusMs = Infinity;
  private first = true;
  private readonly validator: ReadValidator;
  private readonly conversionMs: number;

  constructor(private readonly host: StreamHost) {
    this.clearedAtMs = host.clock.nowMs();
    this.lowAtMs = this.clearedAtMs;
    this.validator = new ReadValidator(host);
    this.conversionMs = conversionTimeMs(host.driver.settings);
  }

  /** Reads every conversion. */
  *run(): Steps {
    const { driver, timer, clock } = this.host;
    const startedAtMs = clock.nowMs();
    driver.startContinuous("sequence");
    timer.restart(startedAtMs + this.conversionMs, 0.02 * this.conversionMs);
    yield* this.follow();
  }

  /** Goes on with a chip that runs already, and that `askStatus` has just found ready. */
  *join(uncertaintyMs: number): Steps {
    this.host.timer.restart(this.highAtMs, uncertaintyMs);
    this.read();
    yield* this.follow();
  }

  private *follow(): Steps {
    while (yield* this.awaitReady()) this.read();
    yield* this.stop();
  }

  /** A conversion that ended just before the stop is still delivered, and so is one that the chip finishes after it. */
  *stop(): Steps {
    const { driver, clock } = this.host;
    driver.stop();
    this.lowAtMs = undefined;
    if (this.askStatus()) this.read();
    yield* waitOutConversion(driver, clock);
    if (this.askStatus()) this.read();
  }

  /** False when interrupted. */
  private *awaitReady(): Steps<boolean> {
    const { timer, clock } = this.host;
    // The manual does not say whether the first conversion starts at once or a period later.
    const deadlineMs = timer.nextMs + (this.first ? 1.3 : 0.5) * timer.periodMs + READY_GRACE_MS;
    this.lowAtMs = undefined;
    for (let pollAtMs = timer.firstPollMs; ;) {
      do {
        if (this.host.interrupted(true)) return false;
        yield pollAtMs;
      } while (clock.nowMs() < pollAtMs);
      const askedAtMs = clock.nowMs();
      if (this.askPin(askedAtMs) ?? this.askStatus()) return true;
      if (askedAtMs > deadlineMs && this.lowAtMs !== undefined) failNeverReady(this.host.driver);
      const backOffMs = Math.min((askedAtMs - timer.nextMs) / 4, timer.periodMs / 4, SLOWEST_POLL_MS);
      pollAtMs = askedAtMs + Math.max(timer.pollStepMs, backOffMs);
    }
  }

  /** Undefined when only STATUS can tell. */
  private askPin(nowMs: number): boolean | undefined {
    const { pin, timer, driver } = this.host;
    if (!pin.trusted) return undefined;
    const slackMs = timer.uncertaintyMs + Math.min(timer.periodMs / 4, SLOWEST_POLL_MS);
    const edgeMs = pin.edgeAfter(this.clearedAtMs);
    if (edgeMs === undefined) return nowMs < timer.nextMs + slackMs ? false : undefined;
    this.highAtMs = nowMs;
    if (!pin.dueForCheck && Math.abs(edgeMs - timer.nextMs) < slackMs && pin.isHigh()) return true;
    if (driver.isReady()) return true;
    pin.recordFalseEdge();
    return false;
  }

  askStatus(): boolean {
    const { driver, clock } = this.host;
    const askedAtMs = clock.nowMs();
    const ready = driver.isReady();
    const answeredAtMs = clock.nowMs();
    this.fastestStatusMs = Math.min(this.fastestStatusMs, answeredAtMs - askedAtMs);
    // If the process was held up around the transfer, these two bounds still enclose the truth.
    if (ready) this.highAtMs = answeredAtMs - this.fastestStatusMs;
    else this.lowAtMs = askedAtMs;
    return ready;
  }

  private read(): void {
    const { driver, pin, timer, clock } = this.host;
    const readAtMs = clock.nowMs();
    const counts = driver.readCounts();
    const doneAtMs = clock.nowMs();
    const edgeMs = pin.matchEdge(Math.max(this.clearedAtMs, (this.lowAtMs ?? 0) - 1), readAtMs);
    this.clearedAtMs = readAtMs;

    const { missed, accepted } = this.observe(edgeMs);
    const { atMs, overwritten } = timer.read(readAtMs, doneAtMs);
    const exactMs = accepted && overwritten === 0 ? edgeMs : undefined;
    const conversion = {
      atMs: exactMs ?? Math.min(atMs, readAtMs),
      counts,
      skipped: missed + overwritten,
      restarted: false,
    };
    this.first = false;
    this.validator.push(
      conversion,
      this.host.mayTear() ? this.timingOf(atMs, overwritten, readAtMs, doneAtMs) : "in-time",
    );
  }

  /** Tells the timer what is known of when DRDY rose. */
  private observe(edgeMs: number | undefined): Observation {
    const { timer } = this.host;
    if (edgeMs !== undefined) return timer.observeInterval(edgeMs, edgeMs);
    if (this.lowAtMs !== undefined) return timer.observeInterval(this.lowAtMs, this.highAtMs);
    timer.observeUpperBound(this.highAtMs);
    return { missed: 0, accepted: true };
  }

  private timingOf(atMs: number, overwritten: number, readAtMs: number, doneAtMs: number): Timing {
    const { driver, timer } = this.host;
    const earliestMs = Math.max(atMs - timer.uncertaintyMs, this.lowAtMs ?? -Infinity);
    const hadEnded = overwritten === 0 || readAtMs > atMs + timer.uncertaintyMs;
    if (hadEnded && doneAtMs - earliestMs < stableWindowMs(driver.settings, timer.shortestPeriodMs)) return "in-time";
    return doneAtMs - readAtMs > this.conversionMs ? "slow" : "late";
  }
}
