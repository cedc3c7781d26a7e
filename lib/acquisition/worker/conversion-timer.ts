import { clamp } from "../../numbers";

/** One standard deviation of a chip's period, as a fraction of the nominal one. The manual gives 7%. */
const PERIOD_TOLERANCE = 0.12;
/** The process noise, as fractions of the period: the jitter of the phase, and the drift of the period. */
const JITTER = 2e-4;
const DRIFT = 2e-5;
/** One conversion in twelve is polled early, because only a poll that finds DRDY low can correct the phase. */
const PROBE_EVERY = 12;
/** STATUS is latched somewhere inside its transfer. */
const LATCH_UNCERTAINTY_MS = 0.2;
/** A fraction of the period. Two polls further apart than this say too little about the phase. */
const WIDEST_INTERVAL = 0.7;
/** The period is checked against the time that this many reads took. */
const COUNTED_READS = 32;

/**
 * - `searching`: the phase is a guess, and the next observation replaces it.
 * - `tracking`: observations correct the phase and the period.
 * - `suspect`: the last observation was an outlier, and was ignored. A second one in a row means that the estimate is
 *   what is wrong.
 */
type TrackingState = "searching" | "tracking" | "suspect";

export interface Observation {
  /** Conversions that were overwritten before the observed one, and have not been counted yet. */
  missed: number;
  /** False for an outlier, such as an edge whose interrupt came late. */
  accepted: boolean;
}

/**
 * Learns when a running chip converts: a Kalman filter over the time of the next conversion and the period, with
 * innovation gating. It lets one poll find most conversions, dates them, and counts those that were overwritten while
 * the host was late.
 */
export class ConversionTimer {
  nextMs = 0;
  periodMs: number;
  private phaseVariance = 0;
  private covariance = 0;
  private periodVariance: number;
  private state: TrackingState = "searching";
  private periodsSinceObservation = 0;
  /** When the last read ended, which cleared DRDY. */
  private clearedAtMs = -Infinity;
  private reads = 0;
  private countingSinceMs = 0;

  constructor(private readonly nominalMs: number) {
    this.periodMs = nominalMs;
    this.periodVariance = this.initialPeriodVariance;
  }

  /** Forgets the phase and keeps the period. */
  restart(expectedMs: number, uncertaintyMs: number): void {
    this.setPhase(expectedMs, uncertaintyMs ** 2);
    this.periodsSinceObservation = PROBE_EVERY;
    this.reads = 0;
    this.state = "searching";
  }

  /** Two standard deviations of `nextMs`. */
  get uncertaintyMs(): number {
    return 2 * Math.sqrt(this.phaseVariance);
  }

  get shortestPeriodMs(): number {
    return 0.97 * this.periodMs - 1.5 * Math.sqrt(this.periodVariance);
  }

  get pollStepMs(): number {
    return clamp(0.4 * this.uncertaintyMs, this.finestStepMs, 25);
  }

  get firstPollMs(): number {
    const marginMs = this.uncertaintyMs + this.pollStepMs / 2;
    const probing = this.periodsSinceObservation >= PROBE_EVERY || this.uncertaintyMs > 2 * this.finestStepMs;
    return probing ? this.nextMs - marginMs : this.nextMs + marginMs;
  }

  /** DRDY stayed low from the last read until `afterMs`, and was high by `byMs`. An edge has both at one time. */
  observeInterval(afterMs: number, byMs: number): Observation {
    const widthMs = byMs - afterMs;
    if (widthMs > WIDEST_INTERVAL * this.periodMs) {
      this.observeUpperBound(byMs);
      return { missed: 0, accepted: true };
    }
    const seenMs = afterMs + widthMs / 2;
    const variance = widthMs ** 2 / 12 + 1e-4;
    if (this.state === "searching") {
      this.setPhase(seenMs, variance);
      return this.accept(0);
    }

    const missed = this.missedBefore(seenMs);
    this.advance(missed);
    const innovationMs = seenMs - this.nextMs;
    if (Math.abs(innovationMs) < 2 * this.uncertaintyMs + widthMs / 2 + LATCH_UNCERTAINTY_MS) {
      this.correct(innovationMs, variance);
    } else if (this.state === "tracking") {
      this.state = "suspect";
      this.periodsSinceObservation = PROBE_EVERY;
      return { missed, accepted: false };
    } else {
      // A wrong period could fit every second or third conversion, so it is learned afresh and not corrected.
      this.periodMs = this.nominalMs;
      this.periodVariance = this.initialPeriodVariance;
      this.setPhase(seenMs, variance);
    }
    return this.accept(missed);
  }

  /** A conversion had ended by this time, and no poll saw DRDY low before it. */
  observeUpperBound(byMs: number): void {
    if (byMs < this.nextMs - this.uncertaintyMs / 2) {
      // The chip is ahead of the prediction by an unknown amount: look earlier next time.
      this.phaseVariance *= 16;
      this.periodVariance = Math.min(16 * this.periodVariance, this.initialPeriodVariance);
      this.covariance = 0;
      this.state = "searching";
    }
    this.nextMs = Math.min(this.nextMs, byMs);
  }

  /** Results were read between these times. Gives their conversion's time, and how many they had overwritten. */
  read(beganAtMs: number, endedAtMs: number): { atMs: number; overwritten: number } {
    this.countRead(beganAtMs);
    this.clearedAtMs = endedAtMs;
    const overwritten = Math.max(0, Math.floor((beganAtMs - this.nextMs) / this.periodMs));
    this.advance(overwritten);
    const atMs = this.nextMs;
    this.advance(1);
    return { atMs, overwritten };
  }

  private get initialPeriodVariance(): number {
    return (PERIOD_TOLERANCE * this.nominalMs) ** 2;
  }

  private get finestStepMs(): number {
    return clamp(this.periodMs / 16, 0.1, 2);
  }

  /** DRDY stays high until it is read, so a conversion can go unseen only if it ended before the last read did. */
  private missedBefore(seenMs: number): number {
    const byTime = Math.round((seenMs - this.nextMs) / this.periodMs);
    const latestMs = this.clearedAtMs + this.uncertaintyMs + LATCH_UNCERTAINTY_MS;
    const possible = Math.floor((latestMs - this.nextMs) / this.periodMs) + 1;
    return Math.max(0, Math.min(byTime, possible));
  }

  private accept(missed: number): Observation {
    this.state = "tracking";
    this.periodsSinceObservation = 0;
    return { missed, accepted: true };
  }

  private setPhase(nextMs: number, variance: number): void {
    this.nextMs = nextMs;
    this.phaseVariance = variance;
    this.covariance = 0;
  }

  /** On a slow bus observations are few, and can fit too long a period. But each read is a conversion, which bounds it. */
  private countRead(readAtMs: number): void {
    if (this.reads++ % COUNTED_READS !== 0) return;
    const spanMs = readAtMs - this.countingSinceMs;
    this.countingSinceMs = readAtMs;
    if (this.reads === 1 || spanMs > (COUNTED_READS - 1) * this.periodMs) return;
    this.periodMs = spanMs / COUNTED_READS;
    this.periodVariance = (this.periodMs / COUNTED_READS) ** 2;
    this.covariance = 0;
  }

  /** The Kalman filter's prediction step. */
  private advance(periods: number): void {
    this.nextMs += periods * this.periodMs;
    this.periodsSinceObservation += periods;
    this.phaseVariance +=
      periods * (2 * this.covariance + periods * this.periodVariance + (JITTER * this.periodMs) ** 2);
    this.covariance += periods * this.periodVariance;
    this.periodVariance += periods * (DRIFT * this.periodMs) ** 2;
    const widest = (0.2 * this.periodMs) ** 2;
    if (this.phaseVariance > widest) {
      // The phase is lost, so the next observation says nothing about the period.
      this.phaseVariance = widest;
      this.covariance = 0;
    }
  }

  /** The Kalman filter's update step. */
  private correct(innovationMs: number, variance: number): void {
    const total = this.phaseVariance + variance;
    const phaseGain = this.phaseVariance / total;
    const periodGain = this.covariance / total;
    this.nextMs += phaseGain * innovationMs;
    this.periodMs = clamp(this.periodMs + periodGain * innovationMs, 0.6 * this.nominalMs, 1.6 * this.nominalMs);
    this.periodVariance -= periodGain * this.covariance;
    this.covariance *= 1 - phaseGain;
    this.phaseVariance *= 1 - phaseGain;
  }
}
