import type { Extras } from "../../recording/row";
import { peakOf, type Vector } from "../../signal/vector";
import type { RawSample } from "../sample";

/** A row of a recording or a stream as a sample, with only these axes. */
export function sampleOfRow(
  row: Extras & { microtesla: Vector },
  axes: string,
  timestamp: number,
  monotonicMs: number,
  lost: number,
): RawSample {
  const { microtesla, temperature, humFiltered } = row;
  const uncorrected =
    axes.length === 3
      ? microtesla
      : (microtesla.map((value, axis) => (axes.includes("xyz"[axis]) ? value : NaN)) as Vector);
  return {
    timestamp,
    monotonicMs,
    uncorrected,
    counts: undefined,
    peakMicrotesla: peakOf(uncorrected),
    samples: 1,
    lost,
    temperature,
    humFiltered,
  };
}
