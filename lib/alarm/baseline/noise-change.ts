import { type Covariance, updateCovariance } from "../../signal/covariance";
import { emaAlpha } from "../../signal/moving-average";
import { lerp, minus, type Vector } from "../../signal/vector";
import { NOISE_CHANGE } from "../tuning";
import type { ChangeDetector } from "./detector";
import { type NoiseEstimate, sizeAgainst } from "./noise-model";

const CENTRED = { sigmas: NOISE_CHANGE.offsetSigmas, microtesla: 0.01 };

/** A run of breaches with only short pauses. */
interface Disturbance {
  centredSinceMs: number;
  lastBreachMs: number;
  mean: Vector;
  covariance: Covariance;
}

/** Notices breaches that are a new kind of noise, such as a pump's hum, so that they cannot hold the alarm raised. */
export class NoiseChangeDetector {
  private disturbance: Disturbance | undefined;

  /** Takes the quickest filter's output for each sample. Returns the new noise, once it is sure of it. */
  update(detector: ChangeDetector, breached: boolean, field: Vector, known: NoiseEstimate): NoiseEstimate | undefined {
    const { nowMs, background } = detector;
    if (breached)
      this.disturbance ??= {
        centredSinceMs: nowMs,
        lastBreachMs: nowMs,
        mean: background,
        covariance: known.spreads[0],
      };
    const { disturbance } = this;
    if (!disturbance) return undefined;
    if (breached) disturbance.lastBreachMs = nowMs;
    const alpha = emaAlpha(detector.elapsedMs, NOISE_CHANGE.meanMs);
    disturbance.mean = lerp(disturbance.mean, field, alpha);
    disturbance.covariance = updateCovariance(disturbance.covariance, minus(field, background), alpha);
    if (sizeAgainst(minus(disturbance.mean, background), disturbance.covariance, CENTRED) > 1)
      disturbance.centredSinceMs = nowMs;

    const isNoise = nowMs - disturbance.centredSinceMs > NOISE_CHANGE.afterMs;
    if (isNoise || nowMs - disturbance.lastBreachMs > NOISE_CHANGE.pauseMs) this.disturbance = undefined;
    if (!isNoise) return undefined;
    // The slower filters did not see it, so they start from the quickest one's covariance, and then learn their own.
    return {
      spreads: known.spreads.map(() => disturbance.covariance),
      crest: NOISE_CHANGE.crest,
      learnedMs: NOISE_CHANGE.meanMs,
    };
  }
}
