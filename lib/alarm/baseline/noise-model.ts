import { clamp } from "../../numbers";
import { type Covariance, mahalanobisDistance, updateCovariance, ZERO_COVARIANCE } from "../../signal/covariance";
import { emaAlpha } from "../../signal/moving-average";
import { magnitude, scaled, type Vector } from "../../signal/vector";
import { LOW_PASS_MS, NOISE, NOISE_CHANGE, SENSITIVITIES } from "../tuning";
import type { Margin } from "./detector";

/** A deviation's size, where 1 is the surface of the ellipsoid that the margin describes. */
export function sizeAgainst(deviation: Vector, covariance: Covariance, { sigmas, microtesla }: Margin): number {
  return mahalanobisDistance(deviation, covariance, microtesla / sigmas) / sigmas;
}

/** This is saved, so its names stay. */
export interface NoiseEstimate {
  /** The covariance of each low-pass filter's output. */
  spreads: Covariance[];
  /** The quickest filter's largest recent deviation, in standard deviations. */
  crest: number;
  learnedMs: number;
}

const UNKNOWN: NoiseEstimate = { spreads: LOW_PASS_MS.map(() => ZERO_COVARIANCE), crest: 0, learnedMs: 0 };
const ONE_SIGMA: Margin = { sigmas: 1, microtesla: SENSITIVITIES.normal.floor / NOISE.sigmas.most };

/** A site's noise. Each estimate is `current` while it is learned, then `pending` for a while, and then `committed`. */
export class NoiseModel {
  private pending: NoiseEstimate;
  private current: NoiseEstimate;
  private quietForMs = 0;
  /** The largest deviation since the last commit. */
  private recentPeak = 0;

  constructor(public committed: NoiseEstimate = UNKNOWN) {
    this.pending = committed;
    this.current = committed;
  }

  thresholdSigmas(stage: number): number {
    const { crest, learnedMs } = this.committed;
    const { least, most, perCrest } = NOISE.sigmas;
    const warmUp = 1 + NOISE.warmUpMarginsMs[stage] / Math.max(learnedMs, NOISE.warmUpMarginsMs[0]);
    return clamp(perCrest * crest, least, most) * warmUp;
  }

  /** Takes each filter's deviation from the background, in a quiet sample. */
  learn(deviations: Vector[], elapsedMs: number): void {
    const { current } = this;
    const learnedMs = Math.min(current.learnedMs + elapsedMs, NOISE.covarianceMemoryMs);
    const alpha = Math.min(1, elapsedMs / learnedMs) || 0;
    const spreads = current.spreads.map((spread, stage) => {
      const excess = this.committed.learnedMs > 0 ? sizeAgainst(deviations[stage], spread, NOISE.clip) : 0;
      return updateCovariance(spread, excess > 1 ? scaled(deviations[stage], 1 / excess) : deviations[stage], alpha);
    });
    const fadedCrest = current.crest * (1 - emaAlpha(elapsedMs, NOISE.crestMemoryMs));
    this.current = {
      spreads,
      crest: Math.max(sizeAgainst(deviations[0], spreads[0], ONE_SIGMA), fadedCrest),
      learnedMs,
    };
    this.quietForMs += elapsedMs;
    this.recentPeak = Math.max(this.recentPeak, magnitude(deviations[0]));
    if (this.quietForMs < NOISE.commitAfterMs) return;
    if (this.hasEnded(spreads[0])) this.current.learnedMs = NOISE_CHANGE.meanMs;
    this.recentPeak = 0;
    this.committed = this.pending;
    this.pending = this.current;
    this.quietForMs = 0;
  }

  /** Puts an estimate into effect at once. */
  commit(estimate = this.current): void {
    this.committed = estimate;
    this.discardPending();
  }

  discardPending(): void {
    this.pending = this.committed;
    this.current = this.committed;
    this.quietForMs = 0;
  }

  /** Whether noise that hides cars has gone. It is then forgotten as quickly as it was learned. */
  private hasEnded([xx, yy, zz]: Covariance): boolean {
    const sigma = Math.sqrt(xx + yy + zz);
    return sigma > NOISE.ended.leastSigma && this.recentPeak < NOISE.ended.ofSigma * sigma;
  }
}
