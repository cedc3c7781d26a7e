import { SampleMean } from "../mean";
import type { RawSample } from "../sample";

interface Trigger {
  count: number;
  afterMs: number;
  mean: SampleMean<RawSample>;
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
    return new Promise((resolve, reject) =>
      this.waiting.push({ count, afterMs, mean: new SampleMean(), resolve, reject }),
    );
  }

  /** `takers` is how many triggers, oldest first, may use this sample. */
  offer(raw: RawSample, beganAtMs = raw.monotonicMs, takers = Infinity): void {
    if (this.waiting.length === 0) return;
    this.waiting = this.waiting.filter((trigger, index) => {
      if (index >= takers || beganAtMs < trigger.afterMs) return true;
      trigger.mean.add(raw);
      if (trigger.mean.samples < trigger.count) return true;
      trigger.resolve(trigger.mean.value);
      return false;
    });
  }

  /** Answers those that have any sample with what they have. */
  settleBegun(): void {
    for (const trigger of this.waiting) if (trigger.mean.samples > 0) trigger.resolve(trigger.mean.value);
    this.waiting = this.waiting.filter(({ mean }) => mean.samples === 0);
  }

  handOver(measure: (count: number) => Promise<RawSample>): void {
    for (const trigger of this.waiting.splice(0)) trigger.resolve(measure(trigger.count));
  }

  refuseAll(error: Error): void {
    for (const trigger of this.waiting.splice(0)) trigger.reject(error);
  }
}
