import type { Clock } from "../../../clock";
import { clamp } from "../../../numbers";
import type { StreamRow } from "../../../recording/stream/line-reader";
import { sum } from "../../../signal/statistics";
import { ArrivalRate, BURST_MS } from "./arrival-rate";
import { SenderCount } from "./sender-count";

/** Readings that come this much later than their steps say are either catching up after a stall, or follow a gap. */
const LATE_MS = 750;
/** They wait for the next message to tell which. A first batch waits longer, for a second that gives the rate. */
const HOLD = { forNextMs: 250, forRateMs: 1200, longestMs: 5000, readings: 20_000 };
/** Measured steps are adjusted by up to this fraction, so that the least delayed reading of each second is this early. */
const SLEW = { most: 0.03, blockMs: 1000, marginMs: 25, overMs: 3000 };
/** A sender's own steps are kept through a shorter gap than this, which is only its crystal being slow. */
const LEAST_COUNTED_GAP_MS = 2000;

export interface Stamp {
  /** On the monotonic clock, and never after the reading arrived. */
  timeMs: number;
  /** Since the reading before, for durations. It is the sender's own step where there is one. */
  stepMs: number;
  isCounted: boolean;
  periodMs: number;
  /** The readings that a gap before it would have held. */
  lost: number;
}

interface Held {
  row: StreamRow;
  arrivalMs: number;
  /** By the sender's count. */
  stepMs: number | undefined;
}

/**
 * Times readings that have no date. Each follows the one before by the sender's own step, or else by the measured period.
 * Arrivals bound that on both sides: no reading is stamped after it arrived, and readings that stay late follow a gap.
 */
export class Timing {
  private readonly count = new SenderCount();
  private readonly rate = new ArrivalRate();
  private held: Held[] = [];
  private last: { timeMs: number; arrivalMs: number; followsGap: boolean } | undefined;
  private heldLagMs = Infinity;
  private block = { sinceMs: -Infinity, leastLagMs: SLEW.marginMs };
  private slew = 0;
  private cancelTimer: (() => void) | undefined;

  /** `fallbackMs` is the period until one has been measured. */
  constructor(
    private readonly clock: Clock,
    private readonly fallbackMs: () => number,
    private readonly stamp: (row: StreamRow, stamp: Stamp) => void,
  ) {}

  /** Takes the readings of one message. */
  add(rows: StreamRow[], arrivalMs: number): void {
    if (this.count.isRepeat(rows)) return;
    // They have waited in vain if Node-RED delivers this before their timer.
    if (arrivalMs - (this.held.at(-1)?.arrivalMs ?? Infinity) > this.waitMs) this.flush();
    const added = rows.map((row) => ({ row, arrivalMs, stepMs: this.count.stepTo(row, arrivalMs) }));
    const wasLate = this.held.length > 0 && this.heldLagMs < Infinity;
    const lagMs = this.lagOf([...this.held, ...added]);
    const catchesUp = this.heldLagMs - lagMs > this.spanOf(added) / 2;
    if (wasLate && !catchesUp) this.flush();
    // While readings are late, their arrivals would make the rate seem lower.
    this.rate.add(sum(rows.map(({ lost = 0 }) => 1 + lost)), arrivalMs, this.lagOf([...this.held, ...added]) > LATE_MS);
    for (const each of added) this.held.push(each);
    this.holdOrSend(arrivalMs);
  }

  /** Sends what is held. */
  flush(): void {
    const { held } = this;
    this.close();
    if (held.length === 0) return;
    const lagMs = this.lagOf(held);
    const gapMs = lagMs > LATE_MS ? lagMs : 0;
    this.held = [];
    this.heldLagMs = Infinity;
    this.send(held, gapMs);
    if (lagMs < -LATE_MS) this.rate.forget();
    this.adjustSlew(lagMs - gapMs, held[held.length - 1].arrivalMs);
  }

  close(): void {
    this.cancelTimer?.();
  }

  private get lacksRate(): boolean {
    return !this.last && this.held.length > 1 && this.held[1].stepMs === undefined && Number.isNaN(this.rate.periodMs);
  }

  private get waitMs(): number {
    return this.lacksRate ? HOLD.forRateMs : HOLD.forNextMs;
  }

  private holdOrSend(arrivalMs: number): void {
    const { held } = this;
    const lagMs = this.lagOf(held);
    const mayWait = held.length < HOLD.readings && arrivalMs - held[0].arrivalMs < HOLD.longestMs;
    if (!mayWait || !(lagMs > LATE_MS || this.lacksRate)) return this.flush();
    this.heldLagMs = lagMs > LATE_MS ? lagMs : Infinity;
    this.close();
    this.cancelTimer = this.clock.after(this.waitMs, () => this.flush());
  }

  /** NaN while neither the sender nor the arrivals have told it. */
  private stepOf({ row, stepMs }: Held): number {
    return stepMs ?? this.rate.periodMs * (1 + (row.lost ?? 0)) * (1 + this.slew);
  }

  private spanOf(readings: Held[]): number {
    return sum(readings.map((each) => this.stepOf(each)));
  }

  /** How much later than its step says the last of these has arrived. NaN if that is not known. */
  private lagOf(readings: Held[]): number {
    return readings[readings.length - 1].arrivalMs - (this.last?.timeMs ?? NaN) - this.spanOf(readings);
  }

  private send(readings: Held[], gapMs: number): void {
    const periodMs = this.rate.periodMs || this.fallbackMs();
    const stepsMs = readings.map((each) => this.stepOf(each) || periodMs);
    const timesMs = this.timesOf(readings, stepsMs, gapMs);
    // Two gaps in a row are a slower rate.
    const isSlower = gapMs > 0 && this.last?.followsGap === true && readings.length === 1;
    if (isSlower) this.rate.forget();
    else if (gapMs > 0) this.rate.skipGap();
    readings.forEach((reading, at) => {
      const { last } = this;
      const ownGapMs = at === 0 ? gapMs : 0;
      const stepMs = this.durationOf(reading, stepsMs[at], timesMs[at], ownGapMs);
      const lost = isSlower ? 0 : Math.round(ownGapMs / periodMs);
      this.last = { timeMs: timesMs[at], arrivalMs: reading.arrivalMs, followsGap: ownGapMs > 0 };
      const known = this.rate.periodMs || (last || readings.length > 1 ? stepMs : NaN);
      this.stamp(reading.row, {
        timeMs: timesMs[at],
        stepMs,
        isCounted: reading.stepMs !== undefined,
        periodMs: known,
        lost,
      });
    });
  }

  /** Forwards from the last reading if that ends in time. Otherwise backwards from the arrival, pressed together if need be. */
  private timesOf(readings: Held[], stepsMs: number[], gapMs: number): number[] {
    const spanMs = sum(stepsMs);
    const { arrivalMs } = readings[readings.length - 1];
    const fromMs = this.last?.timeMs ?? -Infinity;
    const isUnbound = gapMs > 0 || Number.isNaN(this.lagOf(readings));
    const endMs = isUnbound ? arrivalMs : Math.min(fromMs + spanMs, arrivalMs);
    const scale = clamp((endMs - fromMs) / spanMs, 0, 1);
    const timesMs: number[] = [];
    let timeMs = endMs;
    for (let at = readings.length - 1; at >= 0; at--) {
      timesMs[at] = Math.min(timeMs, readings[at].arrivalMs);
      timeMs = timesMs[at] - scale * stepsMs[at];
    }
    return timesMs;
  }

  /** Readings that had to be pressed together, as when a buffer is emptied, still took their usual time. */
  private durationOf({ arrivalMs, stepMs }: Held, usualMs: number, timeMs: number, gapMs: number): number {
    const { last } = this;
    if (stepMs !== undefined) return stepMs + (gapMs > LEAST_COUNTED_GAP_MS ? gapMs : 0);
    if (!last) return usualMs;
    return arrivalMs - last.arrivalMs < BURST_MS ? Math.max(usualMs, timeMs - last.timeMs) : timeMs - last.timeMs;
  }

  private adjustSlew(lagMs: number, arrivalMs: number): void {
    const { block } = this;
    block.leastLagMs = Math.min(block.leastLagMs, Math.max(0, lagMs || 0));
    if (arrivalMs - block.sinceMs < SLEW.blockMs) return;
    const overMs = Math.max(SLEW.overMs, 3 * this.rate.periodMs);
    this.slew = clamp((block.leastLagMs - SLEW.marginMs) / overMs, -SLEW.most, SLEW.most) || 0;
    this.block = { sinceMs: arrivalMs, leastLagMs: Infinity };
  }
}
