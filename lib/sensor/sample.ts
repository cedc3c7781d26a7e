import type { Vector } from "../vector";

/** One measurement, or the mean of several, as every node sees it. */
export interface Sample {
  /** ms since 1970. It steps when the wall clock does. */
  timestamp: number;
  /** The same moment on a clock that never steps, for durations. */
  steadyMs: number;
  /** µT, calibrated and oriented. */
  field: Vector;
  /** µT along the sensor's own axes, before calibration. */
  uncorrected: Vector;
  counts: Vector | undefined;
  /** The largest uncorrected size of any axis, which decides the range flags. */
  peakMicrotesla: number;
  seq: number;
  samples: number;
  lost: number;
}
