import { addToMean, type SampleMean } from "../mean";
import type { RawSample } from "./source";

interface Trigger {
  count: number;
  afterMs: number;
  mean?: SampleMean;
  resolve(sample: RawSample | Promise<RawSample>): void;
  reject(error: Error): void;
}

/** Triggers that are answered from a stream, each with the mean of its own count of samples. */
export class Triggers {
  private waiting: Trigger[] = [];

  get size(): number {
    return this.waiting.length;
  }

  /** Only samples that began after `afterMs` count. */
  add(count: number, afterMs = -Infinity): Promise<RawSample> {
    return new Promise((resolve, reject) => this.waiting.push({ count, afterMs, resolve, reject }));
  }

  /** `takers` is how many triggers, oldest first, may use this sample. */
  offer(raw: RawSample, beganAtMs = raw.steadyMs, takers = Infinity): void {
    if (this.waiting.length === 0) return;
    const sample = { ...raw, field: raw.uncorrected, seq: 0 };
    this.waiting = this.waiting.filter((trigger, index) => {
      if (index >= takers || beganAtMs < trigger.afterMs) return true;
      trigger.mean = addToMean(trigger.mean, sample);
      if (trigger.mean.samples < trigger.count) return true;
      trigger.resolve(trigger.mean.value);
      return false;
    });
  }

  /** Answers those that have any sample with what they have. */
  settleBegun(): void {
    for (const trigger of this.waiting) if (trigger.mean) trigger.resolve(trigger.mean.value);
    this.waiting = this.waiting.filter(({ mean }) => !mean);
  }

  handOver(measure: (count: number) => Promise<RawSample>): void {
    for (const trigger of this.waiting.splice(0)) trigger.resolve(measure(trigger.count));
  }

  refuseAll(error: Error): void {
    for (const trigger of this.waiting.splice(0)) trigger.reject(error);
  }
}
