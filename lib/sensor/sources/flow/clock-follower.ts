import { clamp } from "../../../numbers";
import { RingBuffer } from "../../../signal/ring-buffer";
import { median } from "../../../signal/statistics";

/** Delays only ever add to an arrival time, so the least delayed message of each block this long is used. */
const BLOCK_MS = 1000;
/** The rate is the median slope between such messages this many blocks apart, so a gap does not disturb it. */
const RATE = { blocks: 16, apart: 3 };
/** An error is removed over this many blocks, by steps that are at most this fraction too long or short. */
const SLEW = { blocks: 10, most: 0.03, whenFarAhead: 0.5, farMs: 2000 };
/** A lag of this much, and of so many steps, in two blocks in a row is a gap. A stalled network catches up sooner. */
const GAP = { ms: 600, steps: 3 };

/** A count of the sender's, and when it arrived on the monotonic clock. */
export interface Arrival {
  tick: number;
  arrivalMs: number;
}

/** Ties a sender's count to the monotonic clock, in even steps, however unevenly its messages arrive. */
export class ClockFollower {
  private slew = 0;
  private block: { sinceMs: number; best: Arrival; lagMs: number } | undefined;
  private readonly best = new RingBuffer<Arrival>(RATE.blocks);
  private lastLagMs = 0;

  /** With `toleranceMs`, the sender's own rate is trusted, and a smaller error is left alone. */
  constructor(
    public msPerTick: number,
    private last: Arrival,
    private readonly toleranceMs?: number,
  ) {}

  timeOf(tick: number): number {
    return this.last.arrivalMs + (tick - this.last.tick) * this.msPerTick * (1 + this.slew);
  }

  /** Takes the last count of each message, before `timeOf` is asked. Returns the length of a gap before it, or 0. */
  follow(arrival: Arrival, longestLagMs: number): number {
    const stepMs = (arrival.tick - this.last.tick) * this.msPerTick;
    const lagMs = arrival.arrivalMs - this.timeOf(arrival.tick);
    this.block ??= { sinceMs: arrival.arrivalMs, best: arrival, lagMs };
    const { block } = this;
    if (lagMs < block.lagMs) Object.assign(block, { best: arrival, lagMs });
    const endsBlock = arrival.arrivalMs - block.sinceMs >= BLOCK_MS || stepMs >= BLOCK_MS;
    const lastingLagMs = endsBlock ? this.endBlock(block, Math.max(BLOCK_MS, stepMs), arrival) : 0;
    const gapMs = lagMs > longestLagMs ? arrival.arrivalMs - this.timeOf(arrival.tick) : lastingLagMs;
    if (gapMs <= 0) return 0;
    this.last = { ...this.last, arrivalMs: this.last.arrivalMs + gapMs };
    this.block = undefined;
    this.lastLagMs = 0;
    return gapMs;
  }

  /** The count up to here has been given its times. */
  advanceTo(tick: number): void {
    this.last = { tick, arrivalMs: this.timeOf(tick) };
  }

  private endBlock({ best, lagMs }: { best: Arrival; lagMs: number }, blockMs: number, latest: Arrival): number {
    const lastingLagMs = Math.min(lagMs, this.lastLagMs);
    this.lastLagMs = lagMs;
    this.block = undefined;
    if (this.toleranceMs === undefined) this.measureRate(best);
    const isGap = lastingLagMs > Math.max(GAP.ms, GAP.steps * this.msPerTick, this.toleranceMs ?? 0);
    const isFarAhead = lagMs < -Math.max(SLEW.farMs, blockMs) && this.toleranceMs === undefined;
    const most = isFarAhead ? SLEW.whenFarAhead : SLEW.most;
    const isTolerated = isGap || Math.abs(lagMs) < (this.toleranceMs ?? 0);
    this.slew = isTolerated ? 0 : clamp(lagMs / (SLEW.blocks * blockMs), -most, most);
    return isGap ? Math.min(lagMs, latest.arrivalMs - this.timeOf(latest.tick)) : 0;
  }

  private measureRate(arrival: Arrival): void {
    this.best.push(arrival);
    const points = this.best.toArray();
    const apart = Math.min(RATE.apart, Math.ceil(points.length / 3));
    const slopes = points
      .slice(apart)
      .map((point, at) => (point.arrivalMs - points[at].arrivalMs) / (point.tick - points[at].tick));
    this.msPerTick = median(slopes) || this.msPerTick;
  }
}
