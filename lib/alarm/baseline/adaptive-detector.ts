import { emaAlpha } from "../../signal/moving-average";
import { lerp, minus, type Vector } from "../../signal/vector";
import type { AlarmSample, DetectorOutput } from "../rules/rule";
import { LOW_PASS_MS, SENSITIVITIES } from "../tuning";
import { ChangeDetector, type Margin, type SampleKind } from "./detector";
import { NoiseChangeDetector } from "./noise-change";
import { NoiseModel, sizeAgainst } from "./noise-model";
import { SpikeGate } from "./spike-gate";
import { WeakEventGate } from "./weak-gate";

const HIGH_FLOOR = SENSITIVITIES.high.floor;
const SLOWEST = LOW_PASS_MS.length - 1;

/**
 * `threshold: "auto"`. The field is low-pass filtered three times, and each mean's Mahalanobis distance from the
 * background is compared with the noise of quiet times. Hum moves the field along one line, so other directions stay sensitive.
 */
export class AdaptiveDetector extends ChangeDetector {
  noise = new NoiseModel();
  private readonly spikes = new SpikeGate();
  private readonly noiseChange = new NoiseChangeDetector();
  private readonly weakEvents = new WeakEventGate();
  private lastKind: SampleKind = "quiet";
  private means: Vector[] = [];

  /** Learns the noise from samples that are known to be quiet, and puts it into effect. */
  train(samples: AlarmSample[]): void {
    for (const { uncorrected, monotonicMs } of samples) {
      this.elapsedMs = monotonicMs - this.nowMs;
      this.nowMs = monotonicMs;
      this.spikes.train(uncorrected, this.elapsedMs);
      this.filter(uncorrected);
      this.learnNoise();
    }
    this.noise.commit();
  }

  learn(kind: SampleKind): void {
    this.lastKind = kind;
    if (kind === "breach") this.noise.discardPending();
    const changed = this.noiseChange.update(this, kind === "breach", this.means[0], this.noise.committed);
    if (changed) {
      this.context.trace?.(
        "the noise has changed, because a disturbance has lasted and averages out to the background",
      );
      this.noise.commit(changed);
    }
    // The lulls within an event would draw the background towards the car.
    if (kind !== "quiet") return;
    this.learnNoise();
    this.followDrift();
  }

  exceeds(change: Vector, margin: Margin): boolean {
    return sizeAgainst(change, this.noise.committed.spreads[SLOWEST], margin) > 1;
  }

  wouldBreach(change: Vector): boolean {
    return this.sizeOf(change, SLOWEST, SENSITIVITIES[this.settings.sensitivity].floor) > 1;
  }

  override rebase(level: Vector): void {
    super.rebase(level);
    this.means = [];
  }

  protected compare({ uncorrected }: AlarmSample): DetectorOutput {
    let sizes = this.filter(this.spikes.pass(uncorrected, this.elapsedMs));
    let floor = this.mainFloor;
    if (this.settings.sensitivity === "high") {
      const lowSizes = this.means.map((mean, stage) => this.sizeOf(minus(mean, this.background), stage, HIGH_FLOOR));
      if (this.weakEvents.update(this.nowMs, Math.max(...lowSizes), Math.max(...sizes), this.lastKind !== "quiet")) {
        sizes = lowSizes;
        floor = HIGH_FLOOR;
      }
    }
    const quickestBreach = sizes.findIndex((size) => size > 1);
    const stage = quickestBreach >= 0 ? quickestBreach : sizes.indexOf(Math.max(...sizes));
    const distance = this.distanceBetween(this.means[stage], this.background);
    // With no deviation there is no direction, so the threshold along x is given.
    return { distance, threshold: distance / sizes[stage] || 1 / this.sizeOf([1, 0, 0], SLOWEST, floor) };
  }

  /** The least threshold for all but the weak events of high sensitivity. */
  private get mainFloor(): number {
    return Math.max(SENSITIVITIES[this.settings.sensitivity].floor, SENSITIVITIES.normal.floor);
  }

  /** Updates the means, and returns the size of each, where 1 is the threshold. */
  private filter(field: Vector): number[] {
    const { background, means } = this;
    this.field = field;
    let input = field;
    return LOW_PASS_MS.map((timeConstantMs, stage) => {
      means[stage] = lerp(means[stage] ?? background, input, emaAlpha(this.elapsedMs, timeConstantMs));
      const size = this.sizeOf(minus(means[stage], background), stage);
      // What a quick filter has seen is kept from the slower ones, where it would linger after the car has gone.
      input = size > 1 && this.noise.committed.learnedMs > 0 ? background : means[stage];
      return size;
    });
  }

  private learnNoise(): void {
    const deviations = LOW_PASS_MS.map((_, stage) => minus(this.means[stage] ?? this.background, this.background));
    this.noise.learn(deviations, this.elapsedMs);
  }

  private sizeOf(deviation: Vector, stage: number, floor = this.mainFloor): number {
    const { factor } = SENSITIVITIES[this.settings.sensitivity];
    const margin = { sigmas: factor * this.noise.thresholdSigmas(stage), microtesla: floor };
    return sizeAgainst(deviation, this.noise.committed.spreads[stage], margin);
  }
}
