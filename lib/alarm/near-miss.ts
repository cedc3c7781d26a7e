import type { DetectorOutput } from "./rules/rule";
import { NEAR_MISS } from "./tuning";

export interface NearMiss {
  /** The sample's timestamp. */
  sinceMs: number;
  untilMs: number;
  peak: number;
}

/** Finds changes of the field that stayed under the threshold, but that a higher sensitivity might have raised. */
export class NearMissFinder {
  private current: NearMiss | undefined;
  private raisedAtMs = -Infinity;

  /** For each sample. Returns a near miss once it is over. */
  update({ distance, threshold }: DetectorOutput, isRaised: boolean, timestamp: number): NearMiss | undefined {
    if (isRaised) this.raisedAtMs = timestamp;
    // The approach and the tail of an event are part of it.
    if (Math.abs(timestamp - this.raisedAtMs) < NEAR_MISS.calmMs) {
      this.current = undefined;
      return undefined;
    }
    const { current } = this;
    if (distance >= Math.max(NEAR_MISS.microtesla, NEAR_MISS.ofThreshold * threshold)) {
      const peak = Math.max(distance, current?.peak ?? 0);
      this.current = { sinceMs: current?.sinceMs ?? timestamp, untilMs: timestamp, peak };
      return undefined;
    }
    if (!current || timestamp - current.untilMs < NEAR_MISS.calmMs) return undefined;
    this.current = undefined;
    const lastedMs = current.untilMs - current.sinceMs;
    return lastedMs >= NEAR_MISS.shortestMs && lastedMs <= NEAR_MISS.longestMs ? current : undefined;
  }
}
