import { correct, type Correction } from "./correction";
import type { Vector } from "../signal/vector";

/** A sample as its source gives it, before calibration and orientation. `mean.ts` says how each field is averaged. */
export interface RawSample {
  /** ms since 1970. It steps when the wall clock does. */
  timestamp: number;
  /** The same moment on a clock that never steps, for durations. */
  monotonicMs: number;
  /** µT along the sensor's own axes, before calibration. */
  uncorrected: Vector;
  counts: Vector | undefined;
  /** The largest uncorrected size of any axis, which decides the range flags. */
  peakMicrotesla: number;
  samples: number;
  lost: number;
  /** In °C, if the sensor has a recent one. */
  temperature?: number;
  /** It has passed through the hum filter, here or before it was recorded. */
  humFiltered?: boolean;
}

/** One measurement, or the mean of several, as every node sees it. */
export interface Sample extends RawSample {
  /** µT, calibrated and oriented. */
  field: Vector;
  seq: number;
  /** @deprecated Use `monotonicMs`. */
  steadyMs: number;
}

/** A sample with every optional field present, so that a new one does not compile until it is carried over. */
type WholeSample = { [Name in keyof Required<Sample>]: Sample[Name] };

/** The one place where a raw sample becomes a sample. Spreading `raw` would take five times as long. */
export function completeSample(raw: RawSample, correction: Correction, seq: number): Sample {
  const { timestamp, monotonicMs, uncorrected, counts, peakMicrotesla, samples, lost, temperature, humFiltered } = raw;
  const field = correct(uncorrected, correction);
  const sample: WholeSample = {
    field,
    seq,
    steadyMs: monotonicMs,
    timestamp,
    monotonicMs,
    uncorrected,
    counts,
    peakMicrotesla,
    samples,
    lost,
    temperature,
    humFiltered,
  };
  return sample;
}
