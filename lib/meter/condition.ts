import { distance, type Vector } from "../signal/vector";
import { AliasDetector } from "./alias-detector";
import { type Prefiltered, isErratic } from "./prefilter";
import { distanceOutside, type Pattern } from "./pattern/pattern";
import type { Rival } from "./rival";
import type { Follower } from "./tracking/follower";
import { ELLIPSE, ERRATIC, FLOW, MISFIT_AFTER_MS, REPLACEMENT, SWING_MICROTESLA } from "./tuning";

/**
 * Whether the count can be trusted.
 * - `learning`: no pattern has been seen yet.
 * - `counting`: all is well.
 * - `ignoring`: a repeating signal is not counted, and is probably something else.
 * - `doubtful`: such a signal may well be the magnet.
 * - `erratic`: the readings jump at random.
 * - `too-fast`: the magnet turns too fast for the sample rate.
 * - `weak`: its signal is too small to be sure of.
 * - `misfit`: the field is not where the pattern says, and shows no new one.
 */
export type Condition = "learning" | "counting" | "ignoring" | "doubtful" | "erratic" | "too-fast" | "weak" | "misfit";

/** In these conditions the count may stand still although water flows. */
export const BLIND: Condition[] = ["erratic", "misfit", "doubtful"];

interface CounterState {
  pattern: Pattern | undefined;
  follower: Follower | undefined;
  rival: Rival | undefined;
  /** The turns that the pattern has counted. */
  trust: number;
  periodMs: number;
}

/** Decides the counter's condition. All its transitions are in `update`. */
export class ConditionMonitor {
  condition: Condition = "learning";
  /** The last sample is of a kind that becomes a fault if it lasts. */
  isSuspect = false;
  private tooFastAtMs = -Infinity;
  private movedAtMs = -Infinity;
  private erraticShare = 0;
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

  update(sample: Prefiltered, counter: CounterState): void {
    const nowMs = sample.monotonicMs;
    const { pattern, follower, periodMs } = counter;
    const erratic = isErratic(sample, pattern?.swing);
    const { samples, ms } = ERRATIC.fault.timeConstant;
    this.erraticShare += (Number(erratic) - this.erraticShare) / Math.max(samples, ms / periodMs || 0);
    const seemsTooFast = follower ? follower.tracker.seemsTooFast : this.aliases.update(sample, periodMs) && !erratic;
    if (seemsTooFast) this.tooFastAtMs = nowMs;
    const isFar = pattern && follower?.state === "lost" && isFarFrom(pattern, sample.smooth);
    if (!isFar || this.fitsAtMs === undefined) this.fitsAtMs = nowMs;
    this.isSuspect = erratic || isFar === true || this.sawWeakMagnet;
    this.condition = this.faultAt(nowMs, counter) ?? usualCondition(nowMs, counter);
  }

  private faultAt(nowMs: number, { pattern, rival, trust }: CounterState): Condition | undefined {
    if (this.erraticShare > ERRATIC.fault[this.condition === "erratic" ? "until" : "from"]) return "erratic";
    if (this.isTooFast(nowMs, pattern)) return "too-fast";
    if (this.sawWeakMagnet || (pattern && pattern.swing < SWING_MICROTESLA.weak)) return "weak";
    if (rival?.castsDoubt(trust)) return rival.isCountable ? "doubtful" : "weak";
    return nowMs - this.fitsAtMs! > MISFIT_AFTER_MS ? "misfit" : undefined;
  }

  /** On a line, a magnet that has got faster looks like one that has slowed down. So only a rest ends the fault there. */
  private isTooFast(nowMs: number, pattern: Pattern | undefined): boolean {
    const goesOn = this.condition === "too-fast" && pattern?.kind === "line";
    return nowMs - Math.max(this.tooFastAtMs, goesOn ? this.movedAtMs : -Infinity) < FLOW.stillMs.shortest;
  }
}

function usualCondition(nowMs: number, { pattern, rival }: CounterState): Condition {
  if (!pattern) return "learning";
  return rival?.isNoticeable(nowMs) ? "ignoring" : "counting";
}

/** A field that stays at a ring's centre has lost the magnet, as one that stays far outside it has. */
function isFarFrom(pattern: Pattern, field: Vector): boolean {
  if (distanceOutside(pattern, field) > REPLACEMENT.farFromPath) return true;
  return pattern.kind === "ring" && distance(field, pattern.centre) < (ELLIPSE.radii.inner * pattern.narrowSwing) / 4;
}
