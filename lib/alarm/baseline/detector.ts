import { emaAlpha } from "../../signal/moving-average";
import { lerp, magnitude, minus, type Vector } from "../../signal/vector";
import type { AlarmSample, DetectorOutput, RuleContext } from "../rules/rule";
import type { AlarmSettings } from "../settings";
import { STILL } from "../tuning";

/** How large a change must be to count: `sigmas` standard deviations of the noise, and at least `microtesla`. */
export interface Margin {
  sigmas: number;
  microtesla: number;
}

/** A `lull` is under the threshold, but within an event. */
export type SampleKind = "quiet" | "lull" | "breach";

export function sampleKind(breached: boolean, inEvent: boolean): SampleKind {
  if (breached) return "breach";
  return inEvent ? "lull" : "quiet";
}

/** Says how far each sample is from a background, and how far is too far. All its fields are uncorrected. */
export abstract class ChangeDetector {
  /** The last sample that was believed. */
  field: Vector;
  /** Since the sample before. */
  elapsedMs = 0;

  constructor(
    public settings: AlarmSettings,
    protected readonly context: RuleContext,
    public background: Vector,
    public nowMs: number,
  ) {
    this.field = background;
  }

  /** The weight of this sample in the background's moving average. */
  get driftAlpha(): number {
    return emaAlpha(this.elapsedMs, 1000 * this.settings.baselineTime);
  }

  /** Takes in a sample. */
  measure(sample: AlarmSample): DetectorOutput {
    this.elapsedMs = Math.max(0, sample.monotonicMs - this.nowMs);
    this.nowMs = sample.monotonicMs;
    return this.compare(sample);
  }

  /** The corrected distance between two fields. */
  distanceBetween(a: Vector, b: Vector): number {
    return magnitude(minus(this.context.correct(a), this.context.correct(b)));
  }

  /** Called after each `measure`. */
  abstract learn(kind: SampleKind): void;

  /** Whether a change in a mean over about a second is beyond this margin. */
  abstract exceeds(change: Vector, margin: Margin): boolean;

  /** Whether a lasting change of this size would be a breach. */
  abstract wouldBreach(change: Vector): boolean;

  rebase(level: Vector): void {
    this.background = level;
  }

  protected abstract compare(sample: AlarmSample): DetectorOutput;

  protected followDrift(): void {
    this.background = lerp(this.background, this.field, this.driftAlpha);
  }
}

/** A numeric threshold, which is compared with each unfiltered sample. */
export class FixedDetector extends ChangeDetector {
  private get threshold(): number {
    return this.settings.threshold as number;
  }

  learn(kind: SampleKind): void {
    if (kind !== "breach") this.followDrift();
  }

  exceeds(change: Vector, { microtesla }: Margin): boolean {
    return magnitude(change) > Math.max(microtesla, STILL.ofFixedThreshold * this.threshold);
  }

  wouldBreach(change: Vector): boolean {
    return magnitude(change) > this.threshold;
  }

  protected compare({ field, uncorrected }: AlarmSample): DetectorOutput {
    this.field = uncorrected;
    return { distance: magnitude(minus(field, this.context.correct(this.background))), threshold: this.threshold };
  }
}
