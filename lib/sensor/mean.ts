import { VectorMean } from "../signal/moving-average";
import type { Vector } from "../signal/vector";
import type { RawSample, Sample } from "./sample";

/** Combines the values of one field of several samples. */
interface Accumulator<T> {
  add(value: T, weight: number): void;
  readonly value: T;
}

/** The mean of numbers that are large and close together, such as times, without loss of precision. */
class OffsetMean implements Accumulator<number> {
  private first = NaN;
  private sum = 0;
  private weight = 0;

  add(value: number, weight: number): void {
    if (Number.isNaN(this.first)) this.first = value;
    this.sum += (value - this.first) * weight;
    this.weight += weight;
  }

  get value(): number {
    return this.first + this.sum / this.weight;
  }
}

class Reduction implements Accumulator<number> {
  value = 0;

  constructor(private readonly combine: (soFar: number, value: number) => number) {}

  add(value: number): void {
    this.value = this.combine(this.value, value);
  }
}

const meanOfNumbers = (): Accumulator<number> => new OffsetMean();
const meanOfVectors = (): Accumulator<Vector> => new VectorMean();
const sum = (): Accumulator<number> => new Reduction((soFar, value) => soFar + value);
const largest = (): Accumulator<number> => new Reduction(Math.max);
const newest = (): Accumulator<number> => new Reduction((_, value) => value);

/** How each field of a sample is averaged. A field that is added to a sample does not compile until it is here. */
const RULES: { [Name in keyof Sample]-?: () => Accumulator<NonNullable<Sample[Name]>> } = {
  timestamp: meanOfNumbers,
  monotonicMs: meanOfNumbers,
  steadyMs: meanOfNumbers,
  field: meanOfVectors,
  uncorrected: meanOfVectors,
  counts: meanOfVectors,
  peakMicrotesla: largest,
  seq: newest,
  samples: sum,
  lost: sum,
  temperature: meanOfNumbers,
  humFiltered: () => ({ add: () => undefined, value: true }),
};
const NAMES = Object.keys(RULES) as (keyof Sample)[];

/** The weighted mean of samples, in constant memory. A field that none of them has is left out. */
export class SampleMean<T extends RawSample = Sample> {
  samples = 0;
  private readonly accumulators: (Accumulator<unknown> | undefined)[] = [];

  add(sample: T, weight = sample.samples): void {
    this.samples += sample.samples;
    for (let at = 0; at < NAMES.length; at++) {
      const value = (sample as Partial<Sample>)[NAMES[at]];
      if (value === undefined) continue;
      this.accumulators[at] ??= RULES[NAMES[at]]();
      this.accumulators[at]?.add(value, weight);
    }
  }

  get value(): T {
    const mean: Record<string, unknown> = {};
    this.accumulators.forEach((accumulator, at) => {
      mean[NAMES[at]] = accumulator?.value;
    });
    return mean as T;
  }
}
