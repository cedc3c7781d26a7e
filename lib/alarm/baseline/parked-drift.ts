import { emaAlpha, VectorEma } from "../../signal/moving-average";
import { distance, lerp, minus, plus, type Vector, zeroFilled } from "../../signal/vector";
import { PARKED_DRIFT } from "../tuning";
import type { ChangeDetector } from "./detector";

/**
 * Lets the background drift along under a car that stays, for a numeric threshold. Drift moves the parked level and the
 * hidden background alike. Traffic that passes leaves the level as it was, and so adds no error.
 */
export class ParkedDrift {
  private readonly mean: VectorEma;
  /** A level that has not yet held for long enough. */
  private candidate: { field: Vector; forMs: number } | undefined;

  constructor(
    private readonly detector: ChangeDetector,
    public level: Vector | undefined = undefined,
  ) {
    this.mean = new VectorEma(PARKED_DRIFT.meanMs, level ?? detector.field);
  }

  /** For each sample. A difference up to `tolerance` is too small to be a vehicle's. */
  follow(tolerance: number): void {
    const { detector, level, candidate } = this;
    const mean = this.mean.update(detector.field, detector.elapsedMs);
    if (level && distance(mean, level) <= tolerance) {
      this.candidate = undefined;
      this.level = lerp(level, mean, detector.driftAlpha);
      detector.background = plus(detector.background, zeroFilled(minus(this.level, level)));
    } else if (candidate && distance(mean, candidate.field) <= tolerance) {
      candidate.forMs += detector.elapsedMs;
      candidate.field = lerp(candidate.field, mean, emaAlpha(detector.elapsedMs, PARKED_DRIFT.candidateMs));
      if (candidate.forMs >= PARKED_DRIFT.holdMs) this.level = candidate.field;
    } else this.candidate = { field: mean, forMs: 0 };
  }
}
