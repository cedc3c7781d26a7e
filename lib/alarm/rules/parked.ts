import { emaAlpha } from "../../signal/moving-average";
import { minus, lerp, type Vector } from "../../signal/vector";

const MEAN_MS = 1000;
/** A level counts as parked once it has held for this long. */
const HOLD_MS = 10_000;

/**
 * The field under a car that stays. Slow drift moves it and the hidden background alike, so the background can follow.
 * Traffic that passes leaves the level as it was, and so adds no error.
 */
export class Parked {
  /** When the mean last differed from the background. */
  seenAtMs = -Infinity;
  private candidate: { field: Vector; forMs: number } | undefined;

  /** `mean` is the field over the last second or so. */
  constructor(
    public mean: Vector,
    public level: Vector | undefined,
  ) {}

  /** Returns the drift that this sample shows. `isNear` says whether a difference is too small to be a vehicle's. */
  follow(field: Vector, elapsedMs: number, driftShare: number, isNear: (difference: Vector) => boolean): Vector {
    const { level, candidate } = this;
    const mean = (this.mean = lerp(this.mean, field, emaAlpha(elapsedMs, MEAN_MS)));
    if (level && isNear(minus(mean, level))) {
      this.candidate = undefined;
      this.level = lerp(level, mean, driftShare);
      return minus(this.level, level);
    }
    if (candidate && isNear(minus(mean, candidate.field))) {
      candidate.forMs += elapsedMs;
      candidate.field = lerp(candidate.field, mean, emaAlpha(elapsedMs, HOLD_MS / 5));
      if (candidate.forMs >= HOLD_MS) this.level = candidate.field;
    } else this.candidate = { field: mean, forMs: 0 };
    return [0, 0, 0];
  }
}
