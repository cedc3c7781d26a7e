import { clamp } from "../numbers";

/** Shares of the period: how far off a chip's timer may be at first, and how much it jitters and drifts each time. */
const PERIOD_DOUBT = 0.12;
const JITTER = 2e-4;
const DRIFT = 2e-5;
/** One conversion in so many is polled early, because only a poll that finds DRDY low can correct the phase. */
const PROBE_EVERY = 12;
/** STATUS is latched somewhere inside its transfer. */
const LATCH_DOUBT_MS = 0.2;
/** A share of the period. Two polls further apart than this say too little about the phase. */
const WIDEST_SIGHTING = 0.7;
const COUNTED_READS = 32;

/**
 * Learns when a running chip converts: a Kalman filter over the time of the next conversion and the period. It lets one
 * poll find most conversions, dates them, and counts those that were overwritten while the host was late.
 */
export class ConversionTimer {
  nextMs = 0;
  periodMs: number;
  private phaseVariance = 0;
  private covariance = 0;
  private periodVariance: number;
  private sinceFix = 0;
  private fixed = false;
  private reads = 0;
  private countingSinceMs = 0;

  constructor(private readonly nominalMs: number) {
    this.periodMs = nominalMs;
    this.periodVariance = (PERIOD_DOUBT * nominalMs) ** 2;
  }

  /** Forgets the phase and keeps the period. */
  restart(expectedMs: number, doubtMs: number): void {
    this.nextMs = expectedMs;
    this.phaseVariance = doubtMs ** 2;
    this.covariance = 0;
    this.sinceFix = PROBE_EVERY;
    this.reads = 0;
    this.fixed = false;
  }

  /** Two standard deviations of `nextMs`. */
  get doubtMs(): number {
    return 2 * Math.sqrt(this.phaseVariance);
  }

  get shortestPeriodMs(): number {
    return 0.97 * this.periodMs - 1.5 * Math.sqrt(this.periodVariance);
  }

  get pollStepMs(): number {
    return clamp(0.4 * this.doubtMs, this.finestStepMs, 25);
  }

  get firstPollMs(): number {
    const marginMs = this.doubtMs + this.pollStepMs / 2;
    const probing = this.sinceFix >= PROBE_EVERY || this.doubtMs > 2 * this.finestStepMs;
    return probing ? this.nextMs - marginMs : this.nextMs + marginMs;
  }

  /** A conversion ended between these times. Returns how many ended unseen before it. */
  sawBetween(afterMs: number, byMs: number): number {
    const widthMs = byMs - afterMs;
    if (widthMs > WIDEST_SIGHTING * this.periodMs) return this.sawBy(byMs);
    const seenMs = afterMs + widthMs / 2;
    const unseen = this.fixed ? Math.max(0, Math.round((seenMs - this.nextMs) / this.periodMs)) : 0;
    this.advance(unseen);
    const variance = widthMs ** 2 / 12 + 1e-4;
    const surpriseMs = seenMs - this.nextMs;
    if (this.fixed && Math.abs(surpriseMs) < 2 * this.doubtMs + widthMs / 2 + LATCH_DOUBT_MS) {
      this.correct(surpriseMs, variance);
    } else {
      if (this.fixed) this.periodVariance = (PERIOD_DOUBT * this.nominalMs) ** 2;
      this.nextMs = seenMs;
      this.phaseVariance = variance;
      this.covariance = 0;
    }
    this.fixed = true;
    this.sinceFix = 0;
    return unseen;
  }

  /** A conversion had ended by this time, and no poll saw DRDY low before it. */
  sawBy(byMs: number): number {
    if (byMs < this.nextMs - this.doubtMs / 2) {
      // The chip is ahead of the prediction by an unknown amount: look earlier next time.
      this.phaseVariance *= 16;
      this.periodVariance = Math.min(16 * this.periodVariance, (PERIOD_DOUBT * this.nominalMs) ** 2);
      this.covariance = 0;
      this.fixed = false;
    }
    this.nextMs = Math.min(this.nextMs, byMs);
    return 0;
  }

  /** Results were read at this time. Gives their conversion's time, and how many they had overwritten. */
  read(readAtMs: number): { atMs: number; overwritten: number } {
    this.countRead(readAtMs);
    const overwritten = Math.max(0, Math.floor((readAtMs - this.nextMs) / this.periodMs));
    this.advance(overwritten);
    const atMs = this.nextMs;
    this.advance(1);
    return { atMs, overwritten };
  }

  private get finestStepMs(): number {
    return clamp(this.periodMs / 16, 0.1, 2);
  }

  /** On a slow bus sightings are few, and can fit too long a period. But each read is a conversion, which bounds it. */
  private countRead(readAtMs: number): void {
    if (this.reads++ % COUNTED_READS !== 0) return;
    const spanMs = readAtMs - this.countingSinceMs;
    this.countingSinceMs = readAtMs;
    if (this.reads === 1 || spanMs > (COUNTED_READS - 1) * this.periodMs) return;
    this.periodMs = spanMs / COUNTED_READS;
    this.periodVariance = (this.periodMs / COUNTED_READS) ** 2;
    this.covariance = 0;
  }

  private advance(periods: number): void {
    this.nextMs += periods * this.periodMs;
    this.sinceFix += periods;
    this.phaseVariance +=
      periods * (2 * this.covariance + periods * this.periodVariance + (JITTER * this.periodMs) ** 2);
    this.covariance += periods * this.periodVariance;
    this.periodVariance += periods * (DRIFT * this.periodMs) ** 2;
    const widest = (0.2 * this.periodMs) ** 2;
    if (this.phaseVariance > widest) {
      // The phase is lost, so the next sighting says nothing about the period.
      this.phaseVariance = widest;
      this.covariance = 0;
    }
  }

  private correct(surpriseMs: number, variance: number): void {
    const total = this.phaseVariance + variance;
    const phaseGain = this.phaseVariance / total;
    const periodGain = this.covariance / total;
    this.nextMs += phaseGain * surpriseMs;
    this.periodMs = clamp(this.periodMs + periodGain * surpriseMs, 0.6 * this.nominalMs, 1.6 * this.nominalMs);
    this.periodVariance -= periodGain * this.covariance;
    this.covariance *= 1 - phaseGain;
    this.phaseVariance *= 1 - phaseGain;
  }
}
