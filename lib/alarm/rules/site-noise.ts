import { clamp } from "../../numbers";
import { emaAlpha } from "../../signal/moving-average";
import { minus, lerp, type Vector, vectorOf } from "../../signal/vector";
import type { AlarmSettings } from "../settings";
import { ZERO_COVARIANCE, mahalanobisDistance, type Covariance, updateCovariance } from "../../signal/covariance";

/** How much wider than normal the threshold is, and the least that it can be, in µT. */
const SENSITIVITIES = {
  low: { factor: 1.3, floor: 2 },
  normal: { factor: 1, floor: 1 },
  high: { factor: 0.85, floor: 0.4 },
};
/** In standard deviations. Hum never goes far, while random noise sometimes does: its largest so far tells which it is. */
const DEVIATIONS = { least: 4, most: 7, perCrest: 1.7, crestMs: 3_600_000 };
/** A lasting change shows from far below the threshold. */
const LASTING = { deviations: 2, floor: 0.3 };
/** Each mean smooths the one before: a quick one for a passing car, and slower ones that hum averages out of. */
const SCALES_MS = [100, 200, 500];
const REFINE_MS = 60_000;
const PROBATION_MS = 4000;
/** Little data may underrate the noise, so the threshold of each mean is wider by this time over the time learned. */
const DOUBTS_MS = [1000, 2000, 4000];
/** A deviation is learned as no more than this many standard ones, so that distant traffic does not dull the alarm. */
const CLIP = { deviations: 3.5, microtesla: 0.14 };
/** A disturbance that lasts this long and averages out to the background is the site's new noise. */
const NEW_NOISE = { afterMs: 8000, pauseMs: 3000, meanMs: 2500, offsetDeviations: 0.5 };

/** A deviation's size, where 1 is the surface of an ellipsoid: so many standard deviations, widened by a floor. */
function sizeAgainst(deviation: Vector, covariance: Covariance, deviations: number, floor: number): number {
  return mahalanobisDistance(deviation, covariance, floor / deviations) / deviations;
}

export interface NoiseMemory {
  spreads: Covariance[];
  crest: number;
  learnedMs: number;
}

/** What `threshold: "auto"` knows of a site. Hum moves the field along one line, so other directions stay sensitive. */
export class SiteNoise {
  /** What is in effect. */
  memory: NoiseMemory;
  private staged: NoiseMemory;
  private fresh: NoiseMemory;
  private quietForMs = 0;
  private means: Vector[] = [];
  private unrest: { sinceMs: number; lastMs: number; mean: Vector; spreads: Covariance[] } | undefined;
  private factor = 1;
  private floor = 1;

  constructor(
    settings: AlarmSettings,
    memory: NoiseMemory = { spreads: SCALES_MS.map(() => ZERO_COVARIANCE), crest: 0, learnedMs: 0 },
  ) {
    this.memory = this.staged = this.fresh = memory;
    this.configure(settings);
  }

  configure({ sensitivity }: AlarmSettings): void {
    this.factor = SENSITIVITIES[sensitivity].factor;
    this.floor = SENSITIVITIES[sensitivity].floor;
  }

  /** Takes in each sample. The means start from the background. */
  smooth(field: Vector, background: Vector, elapsedMs: number): void {
    let input = field;
    this.means = SCALES_MS.map((scaleMs, at) => {
      const mean = lerp(this.means[at] ?? background, input, emaAlpha(elapsedMs, scaleMs));
      // What a quick mean has seen is kept from the slower ones, where it would ring on after the car has gone.
      input = this.memory.learnedMs > 0 && this.sizeOf(minus(mean, background), at) > 1 ? background : mean;
      return mean;
    });
  }

  /** The mean that stands out most from the background, and by how much, where 1 is the threshold. */
  strongest(background: Vector): { field: Vector; size: number } {
    const sized = this.means.map((field, at) => ({ field, size: this.sizeOf(minus(field, background), at) }));
    return sized.find(({ size }) => size > 1) ?? sized.reduce((best, each) => (each.size > best.size ? each : best));
  }

  /** The threshold in µT for a slow change along x, for when the field shows no direction of its own. */
  get plainThreshold(): number {
    return 1 / this.sizeOf([1, 0, 0], SCALES_MS.length - 1);
  }

  /** Whether a change in a mean over seconds is more than noise. */
  showsLasting(deviation: Vector): boolean {
    return sizeAgainst(deviation, this.memory.spreads.at(-1)!, LASTING.deviations, LASTING.floor) > 1;
  }

  /** What is learned takes effect only after some seconds without a breach, so that a slow approach is not taken for noise. */
  learnQuiet(background: Vector, elapsedMs: number): void {
    const { fresh } = this;
    const learnedMs = Math.min(fresh.learnedMs + elapsedMs, REFINE_MS);
    const share = Math.min(1, elapsedMs / learnedMs) || 0;
    const spreads = fresh.spreads.map((spread, at) => {
      const deviation = minus(this.means[at], background);
      const excess = this.memory.learnedMs > 0 ? sizeAgainst(deviation, spread, CLIP.deviations, CLIP.microtesla) : 0;
      return updateCovariance(
        spread,
        vectorOf((axis) => deviation[axis] / Math.max(1, excess)),
        share,
      );
    });
    const deviations = sizeAgainst(minus(this.means[0], background), spreads[0], 1, this.floor / DEVIATIONS.most);
    const crest = Math.max(deviations, fresh.crest * (1 - emaAlpha(elapsedMs, DEVIATIONS.crestMs)));
    this.fresh = { spreads, crest, learnedMs };
    this.quietForMs += elapsedMs;
    if (this.quietForMs >= PROBATION_MS) [this.memory, this.staged, this.quietForMs] = [this.staged, this.fresh, 0];
  }

  /** Puts what has been learned so far into effect. */
  adopt(memory = this.fresh): void {
    this.memory = this.staged = this.fresh = memory;
    this.quietForMs = 0;
  }

  /** For each sample, so that a change of noise cannot hold the alarm raised. */
  watchUnrest(breached: boolean, background: Vector, nowMs: number, elapsedMs: number): void {
    if (breached) {
      this.adopt(this.memory);
      this.unrest ??= { sinceMs: nowMs, lastMs: nowMs, mean: background, spreads: this.memory.spreads };
      this.unrest.lastMs = nowMs;
    }
    const { unrest } = this;
    if (!unrest) return;
    const share = emaAlpha(elapsedMs, NEW_NOISE.meanMs);
    unrest.mean = lerp(unrest.mean, this.means[0], share);
    unrest.spreads = unrest.spreads.map((spread, at) =>
      updateCovariance(spread, minus(this.means[at], background), share),
    );
    if (sizeAgainst(minus(unrest.mean, background), unrest.spreads[0], NEW_NOISE.offsetDeviations, 0.01) > 1)
      unrest.sinceMs = nowMs;
    const isNoise = nowMs - unrest.sinceMs > NEW_NOISE.afterMs;
    // The slower means were shielded from it, so they start from the quick one's spread, and learn their own.
    if (isNoise) this.adopt({ spreads: SCALES_MS.map(() => unrest.spreads[0]), crest: 3, learnedMs: NEW_NOISE.meanMs });
    if (isNoise || nowMs - unrest.lastMs > NEW_NOISE.pauseMs) this.unrest = undefined;
  }

  private sizeOf(deviation: Vector, scale: number): number {
    const { spreads, crest, learnedMs } = this.memory;
    const deviations = clamp(DEVIATIONS.perCrest * crest, DEVIATIONS.least, DEVIATIONS.most);
    const doubt = 1 + DOUBTS_MS[scale] / Math.max(learnedMs, DOUBTS_MS[0]);
    return sizeAgainst(deviation, spreads[scale], this.factor * deviations * doubt, this.floor);
  }
}
