import { Rm3100Error } from "../errors";
import { SampleMean } from "../sensor/mean";
import { type FieldPayload, fieldPayload, sampleDetails, type SampleDetails } from "../sensor/message";
import { toNumber } from "../settings/fields";
import { round } from "../numbers";
import { type MeasureSettings, PER_MICROTESLA } from "./settings";
import { headingDegrees } from "./heading";
import type { Sample } from "../sensor/sample";
import { AXES, magnitude, scaled, type Vector, vectorOf } from "../signal/vector";
import type { Sensor } from "../sensor/sensor";

export type Measurement = { topic: string; payload: unknown; timestamp: number; rm3100: SampleDetails };

/** The direction of gravity in a trigger's `msg.gravity`, if it has one. */
export function gravityOf(gravity: unknown): Vector | undefined {
  if (gravity === undefined || gravity === null) return undefined;
  const parts = gravity as Record<string | number, unknown>;
  const down = vectorOf((axis) => toNumber(parts[Array.isArray(gravity) ? axis : AXES[axis]]));
  if (!down.some(Number.isNaN) && magnitude(down) > 0 && magnitude(down) < 1e100) return down;
  throw new Rm3100Error(
    "RM3100_SETTINGS",
    "msg.gravity must be {x, y, z} or a list of three numbers that point down, such as [0, 0, 9.8].",
  );
}

/** Makes the measure node's messages. */
export class Measurements {
  constructor(
    private readonly sensor: Sensor,
    private readonly topic: string,
    private readonly settings: MeasureSettings,
  ) {}

  single(sample: Sample, down?: Vector): Measurement {
    return this.message(this.payload(sample, down), sample);
  }

  /** The details are those of the last reading, with the counts and flags of all. */
  batch(readings: Sample[]): Measurement {
    const payload = readings.map((sample) => ({ ...this.payload(sample), timestamp: sample.timestamp }));
    const mean = new SampleMean();
    for (const reading of readings) mean.add(reading);
    const { timestamp, counts } = readings[readings.length - 1];
    return this.message(payload, { ...mean.value, timestamp, counts });
  }

  private payload({ field, timestamp, temperature }: Sample, down?: Vector): FieldPayload {
    const payload = fieldPayload(scaled(field, PER_MICROTESLA[this.settings.unit]));
    if (temperature !== undefined) payload.temperature = temperature;
    if (this.settings.decimals !== undefined)
      for (const key of Object.keys(payload) as (keyof FieldPayload)[]) payload[key] = this.rounded(payload[key]!);
    if (!this.settings.heading || Number.isNaN(field[0] + field[1])) return payload;
    if (down && Number.isNaN(field[2])) {
      throw new Rm3100Error(
        "RM3100_SETTINGS",
        "axes leaves out z, which tilt compensation needs. Enable it, or send no msg.gravity.",
      );
    }
    payload.heading = this.rounded(headingDegrees(field, this.sensor.model.declinationAt(timestamp), down)) % 360;
    return payload;
  }

  private rounded(value: number): number {
    return this.settings.decimals === undefined ? value : round(value, this.settings.decimals);
  }

  private message(payload: unknown, sample: Sample): Measurement {
    const { sensor, topic } = this;
    const rm3100: SampleDetails = sampleDetails(sensor, sample);
    if (this.settings.heading)
      rm3100.north = sensor.model.declinationAt(sample.timestamp) === undefined ? "magnetic" : "true";
    if (this.settings.unit !== "uT") rm3100.unit = this.settings.unit;
    return { topic, payload, timestamp: sample.timestamp, rm3100 };
  }
}
