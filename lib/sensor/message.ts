import { LINEAR_MICROTESLA, RANGE_MICROTESLA } from "../chip/units";
import type { Sample } from "./sample";
import { byAxis, type ByAxis, magnitude, type Vector } from "../signal/vector";
import type { Sensor } from "./sensor";

export type FieldPayload = ByAxis<number> & {
  magnitude: number;
  heading?: number;
  temperature?: number;
  timestamp?: number;
};
export type RangeFlag = "nonlinear" | "saturated";

/** Where a message came from. Simulated data always says so. */
export interface Origin {
  sensor: string;
  source: string;
}

export interface SampleDetails extends Origin {
  seq: number;
  samples: number;
  lost: number;
  raw?: ByAxis<number>;
  flags: RangeFlag[];
  /** Of the payload, where that is not µT. */
  unit?: "nT" | "mG";
  north?: "true" | "magnetic";
}

/** A field at the end of the range may round down by half a count, which is this much at the lowest gain. */
const HALF_COUNT_MICROTESLA = 0.3;

export function fieldPayload(field: Vector): FieldPayload {
  const payload = byAxis(field) as FieldPayload;
  payload.magnitude = magnitude(field);
  return payload;
}

function rangeFlags(peakMicrotesla: number): RangeFlag[] {
  if (peakMicrotesla >= RANGE_MICROTESLA - HALF_COUNT_MICROTESLA) return ["nonlinear", "saturated"];
  return peakMicrotesla > LINEAR_MICROTESLA ? ["nonlinear"] : [];
}

export function originOf(sensor: Sensor): Origin {
  return { sensor: sensor.label, source: sensor.settings.interface };
}

export function sampleDetails(sensor: Sensor, { seq, samples, lost, counts, peakMicrotesla }: Sample): SampleDetails {
  const details: SampleDetails = {
    sensor: sensor.label,
    source: sensor.settings.interface,
    seq,
    samples,
    lost,
    flags: rangeFlags(peakMicrotesla),
  };
  if (counts) details.raw = byAxis(counts);
  return details;
}
