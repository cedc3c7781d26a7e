import { type Vector, vectorOf } from "../vector";
import type { Sample } from "./sample";

/** A sum of vectors in which each axis counts only the samples that have it. */
class VectorMean {
  private readonly sums: Vector = [0, 0, 0];
  private readonly weights: Vector = [0, 0, 0];

  add(vector: Vector, weight: number): void {
    for (let axis = 0; axis < 3; axis++) {
      if (Number.isNaN(vector[axis])) continue;
      this.sums[axis] += vector[axis] * weight;
      this.weights[axis] += weight;
    }
  }

  get value(): Vector {
    return vectorOf((axis) => this.sums[axis] / this.weights[axis]);
  }
}

/** The mean of samples, in constant memory. */
export class SampleMean {
  samples = 0;
  private readonly field = new VectorMean();
  private readonly uncorrected = new VectorMean();
  private readonly counts = new VectorMean();
  private last: Sample;
  private delaySumMs = 0;
  private lost = 0;
  private peakMicrotesla = 0;

  constructor(private readonly first: Sample) {
    this.last = first;
    this.add(first);
  }

  add(sample: Sample): void {
    this.field.add(sample.field, sample.samples);
    this.uncorrected.add(sample.uncorrected, sample.samples);
    if (sample.counts) this.counts.add(sample.counts, sample.samples);
    this.delaySumMs += (sample.steadyMs - this.first.steadyMs) * sample.samples;
    this.samples += sample.samples;
    this.lost += sample.lost;
    this.peakMicrotesla = Math.max(this.peakMicrotesla, sample.peakMicrotesla);
    this.last = sample;
  }

  get value(): Sample {
    const { last, samples, lost, peakMicrotesla } = this;
    const steadyMs = this.first.steadyMs + this.delaySumMs / samples;
    return {
      timestamp: last.timestamp - (last.steadyMs - steadyMs),
      steadyMs,
      field: this.field.value,
      uncorrected: this.uncorrected.value,
      counts: last.counts && this.counts.value,
      peakMicrotesla,
      seq: last.seq,
      samples,
      lost,
    };
  }
}

export function addToMean(mean: SampleMean | undefined, sample: Sample): SampleMean {
  mean?.add(sample);
  return mean ?? new SampleMean(sample);
}
