import { clamp } from "../numbers";
import { LockIn } from "../signal/lock-in";
import { SpikeFilter } from "../signal/spike-filter";
import { differences, median } from "../signal/statistics";
import { minus, type TimedField, type Vector } from "../signal/vector";
import { NoiseEstimator } from "./noise";
import { ERRATIC, LINE, LOW_PASS, MAINS, SPIKE } from "./tuning";

/** The rate is measured over each block of this many samples. */
const RATE_SAMPLES = 32;
/** A sample is sent with this many half windows of its neighbours on each side. That is also its delay. */
const CONTEXT_HALF_WINDOWS = 3;
const LEAST_CONTEXT_SAMPLES = 5;

/** One sample, in two forms. */
export interface Prefiltered {
  monotonicMs: number;
  /** Without spikes. It shows a fast magnet, and any hum. */
  raw: Vector;
  /** Low-pass filtered, with no delay. It shows a slow magnet without the hum. */
  smooth: Vector;
  /** The standard deviation, in µT, of the noise that `smooth` has at present. */
  noise: number;
  /** What the filter has taken out lately is at the mains frequency. */
  atMains?: boolean;
  /** The raw fields just before and just after it, where those are known. */
  neighbours?(this: void): Vector[][];
}

/** Whether the noise could pass for a magnet with this swing. */
export function isErratic({ noise }: { noise: number }, swing = ERRATIC.usualSwingMicrotesla): boolean {
  return LINE.leastSigmas * noise > swing;
}

/** Removes spikes, and low-pass filters the field. Each sample comes out a few samples after it went in. */
export class Prefilter {
  periodMs = NaN;
  readonly noise = new NoiseEstimator();
  private readonly spikes = new SpikeFilter(SPIKE);
  private readonly mains = MAINS.frequenciesHz.map((hertz) => new LockIn(hertz, MAINS.timeConstantMs));
  private held: TimedField[] = [];
  /** The index of the next sample to send. Those before it are kept as neighbours. */
  private next = 0;
  /** The filter's weights, from the middle outwards. */
  private weights = [1];
  /** How much of white noise is left after the filter. */
  noiseGain = 1;
  windowMs = 0;

  constructor(private readonly emit: (sample: Prefiltered) => void) {}

  /** The noise that is left after the filter. */
  get smoothSigma(): number {
    return this.noise.sigma * this.noiseGain;
  }

  /** How much of a sine with this period is left after the filter. */
  gainAt(periodMs: number): number {
    const sum = (step: number): number =>
      this.weights.reduce(
        (total, weight, offset) => total + (offset > 0 ? 2 : 1) * weight * Math.cos(step * offset),
        0,
      );
    return sum((2 * Math.PI * this.periodMs) / periodMs) / sum(0);
  }

  push(sample: TimedField): void {
    if (this.rateHasJumped(sample)) this.flush();
    const count = this.held.push(sample);
    if (count > 2) this.despike(count - 2);
    if (count > 1 && (count < RATE_SAMPLES || count % RATE_SAMPLES === 0)) this.measureRate();
    const delay = this.weights.length > 1 ? this.contextSamples + 1 : 1;
    while (this.next < count - delay) this.sendNext();
    if (this.next > 8 * RATE_SAMPLES + 2 * this.contextSamples) {
      this.held = this.held.slice(8 * RATE_SAMPLES);
      this.next -= 8 * RATE_SAMPLES;
    }
  }

  /** Sends all that is held, and starts afresh. */
  flush(): void {
    while (this.next < this.held.length) this.sendNext();
    this.held = [];
    this.next = 0;
  }

  private get contextSamples(): number {
    return Math.max(LEAST_CONTEXT_SAMPLES, CONTEXT_HALF_WINDOWS * this.weights.length);
  }

  /** The filter's length depends on the rate, so it starts afresh when two intervals in a row are far too short. */
  private rateHasJumped({ monotonicMs }: TimedField): boolean {
    const { held } = this;
    return held.length > RATE_SAMPLES && monotonicMs - held[held.length - 2].monotonicMs < this.periodMs / 2;
  }

  private despike(at: number): void {
    const { held } = this;
    const before = held[at - 1].field;
    const after = held[at + 1].field;
    this.noise.add(before, held[at].field, after);
    if (this.spikes.isSpike(before, held[at].field, after)) held[at] = { ...held[at], field: before };
    this.noise.addDespiked(held[at].field);
  }

  private measureRate(): void {
    const periodMs = median(differences(this.held.slice(-RATE_SAMPLES).map(({ monotonicMs }) => monotonicMs)));
    if (!(periodMs > 0) || Math.abs(periodMs - this.periodMs) < 0.01 * periodMs) return;
    this.periodMs = periodMs;
    this.windowMs = clamp(LOW_PASS.samples * periodMs, LOW_PASS.shortestMs, LOW_PASS.longestMs);
    const halfWindow = Math.min(this.windowMs / 2 / periodMs, 2 * RATE_SAMPLES);
    const length = Math.max(1, Math.ceil(halfWindow - 0.01));
    this.weights = Array.from({ length }, (_, offset) => Math.cos((Math.PI * offset) / (2 * halfWindow)) ** 2);
    const all = [...this.weights, ...this.weights.slice(1)];
    this.noiseGain = Math.hypot(...all) / all.reduce((sum, weight) => sum + weight);
  }

  private sendNext(): void {
    const { held, weights } = this;
    const at = this.next++;
    // At the first and last samples the window shrinks on both sides, so that the phase is kept.
    const reach = Math.min(weights.length - 1, at, held.length - 1 - at);
    const smooth: Vector = [0, 0, 0];
    let total = 0;
    for (let each = at - reach; each <= at + reach; each++) {
      const weight = weights[Math.abs(each - at)];
      for (let axis = 0; axis < 3; axis++) smooth[axis] += weight * held[each].field[axis];
      total += weight;
    }
    for (let axis = 0; axis < 3; axis++) smooth[axis] /= total;
    const { monotonicMs, field: raw } = held[at];
    const removed = minus(raw, smooth);
    for (const lockIn of this.mains) lockIn.add(monotonicMs, removed);
    const atMains = this.mains.some(({ share }) => share > MAINS.explained);
    this.emit({
      monotonicMs,
      raw,
      smooth,
      noise: this.noise.presentSigma * this.noiseGain,
      atMains,
      neighbours: this.neighbours,
    });
  }

  private readonly neighbours = (): Vector[][] => {
    const { held, next, contextSamples } = this;
    const sides = [
      held.slice(Math.max(0, next - contextSamples), next),
      held.slice(next - 1, next - 1 + contextSamples),
    ];
    return sides.map((side) => side.map(({ field }) => field));
  };
}
