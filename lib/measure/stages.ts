import { SampleMean } from "../sensor/mean";
import type { Sample } from "../sensor/sample";

/** A step that turns a stream of samples into fewer things. */
export interface Stage<In = Sample> {
  push(item: In): void;
  /** Sends on whatever is held. */
  flush(): void;
}

export function averageStage(count: number, next: Stage): Stage {
  let mean = new SampleMean();
  const emit = (): void => {
    const ended = mean;
    mean = new SampleMean();
    if (ended.samples > 0) next.push(ended.value);
  };
  return {
    push(sample) {
      mean.add(sample);
      if (mean.samples >= count) emit();
    },
    flush() {
      emit();
      next.flush();
    },
  };
}

/** Clock-aligned windows, each stamped with its start. A window ends with the first sample outside it. */
export function intervalStage(lengthMs: number, next: Stage): Stage {
  let startMs = 0;
  const window = averageStage(Infinity, { push: (mean) => next.push({ ...mean, timestamp: startMs }), flush() {} });
  return {
    push(sample) {
      const windowMs = Math.floor(sample.timestamp / lengthMs) * lengthMs;
      if (windowMs !== startMs) window.flush();
      startMs = windowMs;
      window.push(sample);
    },
    flush() {
      window.flush();
      next.flush();
    },
  };
}

export function batchStage(size: number, emit: (samples: Sample[]) => void): Stage {
  const held: Sample[] = [];
  const flush = (): void => {
    if (held.length > 0) emit(held.splice(0));
  };
  return {
    push(sample) {
      if (held.push(sample) >= size) flush();
    },
    flush,
  };
}
