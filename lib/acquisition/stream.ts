import type { Rm3100 } from "../chip/driver";
import { impossibleValues, neverReady, type Steps } from "../chip/procedures";
import { conversionTimeMs, isPossible } from "../chip/units";
import type { Clock } from "../clock";
import type { ConversionTimer } from "./conversion-timer";
import type { DrdyPin } from "./drdy-pin";
import type { StreamedConversion } from "./protocol";

const READY_GRACE_MS = 250;
export const SLOWEST_POLL_MS = 50;
/** Impossible values are dropped one by one until they have lasted this long; then they are an outage. */
const IMPOSSIBLE_FOR = { samples: 3, ms: 1000 };

export interface StreamHost {
  driver: Rm3100;
  pin: DrdyPin;
  timer: ConversionTimer;
  clock: Clock;
  /** Whether the chip is wanted for something else. A run that reads every conversion can serve triggers too. */
  interrupted(readsAll: boolean): boolean;
  deliver(conversion: StreamedConversion): void;
}

/** One run of continuous mode, from the start of a prepared chip until it is interrupted. */
export class Stream {
  private clearedAtMs: number;
  private lowAtMs: number | undefined;
  private highAtMs = 0;
  private fastestStatusMs = Infinity;
  private restarted = true;
  private dropped = 0;
  private impossibleRun = 0;
  private impossibleSinceMs = 0;
  private readonly conversionMs: number;

  constructor(private readonly host: StreamHost) {
    this.clearedAtMs = this.lowAtMs = host.clock.nowMs();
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
  *join(doubtMs: number): Steps {
    this.host.timer.restart(this.highAtMs, doubtMs);
    this.read();
    yield* this.follow();
  }

  private *follow(): Steps {
    while (yield* this.awaitReady()) this.read();
    this.stop();
  }

  /** A conversion that ended just before the stop is still delivered. */
  stop(): void {
    this.host.driver.stop();
    this.lowAtMs = undefined;
    if (this.askStatus()) this.read();
  }

  /** False when interrupted. */
  private *awaitReady(): Steps<boolean> {
    const { timer, clock } = this.host;
    // The manual does not say whether the first conversion starts at once or a period later.
    const deadlineMs = timer.nextMs + (this.restarted ? 1.3 : 0.5) * timer.periodMs + READY_GRACE_MS;
    this.lowAtMs = undefined;
    for (let pollAtMs = timer.firstPollMs; ;) {
      do {
        if (this.host.interrupted(true)) return false;
        yield pollAtMs;
      } while (clock.nowMs() < pollAtMs);
      const askedAtMs = clock.nowMs();
      if (this.askPin(askedAtMs) ?? this.askStatus()) return true;
      if (askedAtMs > deadlineMs && this.lowAtMs !== undefined) throw neverReady();
      const backOffMs = Math.min((askedAtMs - timer.nextMs) / 4, timer.periodMs / 4, SLOWEST_POLL_MS);
      pollAtMs = askedAtMs + Math.max(timer.pollStepMs, backOffMs);
    }
  }

  /** Undefined when only STATUS can tell. */
  private askPin(nowMs: number): boolean | undefined {
    const { pin, timer, driver } = this.host;
    if (!pin.trusted) return undefined;
    const slackMs = timer.doubtMs + Math.min(timer.periodMs / 4, SLOWEST_POLL_MS);
    const edgeMs = pin.edgeAfter(this.clearedAtMs);
    if (edgeMs === undefined) return nowMs < timer.nextMs + slackMs ? false : undefined;
    this.highAtMs = nowMs;
    if (!pin.dueForCheck && Math.abs(edgeMs - timer.nextMs) < slackMs && pin.isHigh()) return true;
    if (driver.isReady()) return true;
    pin.contradict();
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
    const edgeMs = pin.witness(Math.max(this.clearedAtMs, (this.lowAtMs ?? 0) - 1), readAtMs);
    this.clearedAtMs = readAtMs;

    let unseen: number;
    if (edgeMs !== undefined) unseen = timer.sawBetween(edgeMs, edgeMs);
    else if (this.lowAtMs !== undefined) unseen = timer.sawBetween(this.lowAtMs, this.highAtMs);
    else unseen = timer.sawBy(this.highAtMs);
    const { atMs, overwritten } = timer.read(readAtMs);
    const skipped = this.dropped + unseen + overwritten;

    if (!isPossible(counts, driver.settings.cycleCounts)) return this.drop(skipped, readAtMs);
    const exactMs = overwritten === 0 ? edgeMs : undefined;
    this.host.deliver({ atMs: exactMs ?? Math.min(atMs, readAtMs), counts, skipped, restarted: this.restarted });
    this.dropped = this.impossibleRun = 0;
    this.restarted = false;
  }

  private drop(skipped: number, nowMs: number): void {
    this.dropped = skipped + 1;
    if (this.impossibleRun++ === 0) this.impossibleSinceMs = nowMs;
    const lasting = this.impossibleRun >= IMPOSSIBLE_FOR.samples && nowMs - this.impossibleSinceMs > IMPOSSIBLE_FOR.ms;
    if (lasting) throw impossibleValues();
  }
}
