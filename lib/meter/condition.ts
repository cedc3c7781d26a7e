import { AliasDetector } from "./alias-detector";
import type { Conditioned } from "./conditioner";
import { distanceOutside, type Pattern } from "./pattern/pattern";
import type { Follower } from "./tracking/follower";
import { FLOW, MISFIT_AFTER_MS, REPLACEMENT, SWING_MICROTESLA } from "./tuning";

/**
 * Whether the count can be trusted.
 * - `learning`: no pattern has been seen yet.
 * - `counting`: all is well.
 * - `too-fast`: the magnet turns too fast for the sample rate.
 * - `weak`: its signal is too small to be sure of.
 * - `misfit`: the field is not where the pattern says, and shows no new one.
 */
export type Condition = "learning" | "counting" | "too-fast" | "weak" | "misfit";

/** Decides the counter's condition. All its transitions are in `update`. */
export class ConditionMonitor {
  condition: Condition = "learning";
  private tooFastAtMs = -Infinity;
  private movedAtMs = -Infinity;
  private fitsAtMs: number | undefined;
  private sawWeakMagnet = false;
  private readonly aliases = new AliasDetector();

  /** A search has found a pattern that is too weak to count, or the magnet has been counted. */
  noteWeakMagnet(weak: boolean): void {
    this.sawWeakMagnet = weak;
  }

  /** The field has moved, or the magnet has been counted. */
  noteMotion(monotonicMs: number): void {
    this.movedAtMs = monotonicMs;
  }

  update(sample: Conditioned, pattern: Pattern | undefined, follower: Follower | undefined, periodMs: number): void {
    const nowMs = sample.monotonicMs;
    const seemsTooFast = follower ? follower.tracker.seemsTooFast : this.aliases.update(sample, periodMs);
    if (seemsTooFast) this.tooFastAtMs = nowMs;
    const isFar =
      pattern && follower?.state === "lost" && distanceOutside(pattern, sample.smooth) > REPLACEMENT.farFromPath;
    if (!isFar || this.fitsAtMs === undefined) this.fitsAtMs = nowMs;

    if (this.isTooFast(nowMs, pattern)) this.condition = "too-fast";
    else if (this.sawWeakMagnet || (pattern && pattern.swing < SWING_MICROTESLA.weak)) this.condition = "weak";
    else if (nowMs - this.fitsAtMs > MISFIT_AFTER_MS) this.condition = "misfit";
    else this.condition = pattern ? "counting" : "learning";
  }

  /** On a line, a magnet that has got faster looks like one that has slowed down. So only a rest ends the fault there. */
  private isTooFast(nowMs: number, pattern: Pattern | undefined): boolean {
    const goesOn = this.condition === "too-fast" && pattern?.kind === "line";
    return nowMs - Math.max(this.tooFastAtMs, goesOn ? this.movedAtMs : -Infinity) < FLOW.stillMs.shortest;
  }
}
