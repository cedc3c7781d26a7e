import { AXES, type Vector } from "../signal/vector";

/** What a row holds of a sample. */
export interface CsvSample {
  timestamp: number;
  field: Vector;
  uncorrected: Vector;
  lost: number;
  temperature?: number;
  humFiltered?: boolean;
}

const measured = (vector: Vector): number[] => [0, 1, 2].filter((axis) => !Number.isNaN(vector[axis]));

/**
 * Writes samples as CSV that replays with no settings. x, y and z are as nodes see them. Where a calibration or orientation
 * has changed them, the field from before is there too, so that a replay with those settings does not apply them twice.
 */
export class SampleCsv {
  readonly header: string;
  /** The letters of the axes, which the header depends on. */
  readonly axes: string;
  private readonly fieldAxes: number[];
  private readonly sensorAxes: number[];
  private second = { at: NaN, text: "" };

  constructor({ field, uncorrected }: CsvSample) {
    this.fieldAxes = measured(field);
    this.sensorAxes = measured(uncorrected);
    const names = (axes: number[], prefix = ""): string => axes.map((axis) => `${prefix}${AXES[axis]}_uT`).join();
    this.header = `time,${names(this.fieldAxes)},lost,temperature_C,hum_filtered,${names(this.sensorAxes, "uncorrected_")}\n`;
    this.axes = this.fieldAxes.map((axis) => AXES[axis]).join("");
  }

  fits({ field }: CsvSample): boolean {
    return field.every((value, axis) => Number.isNaN(value) !== this.fieldAxes.includes(axis));
  }

  line({ timestamp, field, uncorrected, lost, temperature, humFiltered }: CsvSample): string {
    const isCorrected = field.some((value, axis) => value !== uncorrected[axis] && !Number.isNaN(value));
    let text = this.timeText(timestamp);
    for (const axis of this.fieldAxes) text += `,${field[axis].toFixed(6)}`;
    text += `,${lost},${temperature?.toFixed(4) ?? ""},${humFiltered ? 1 : 0}`;
    for (const axis of this.sensorAxes) text += isCorrected ? `,${uncorrected[axis].toFixed(6)}` : ",";
    return `${text}\n`;
  }

  /** ISO 8601 in UTC, to the microsecond. */
  private timeText(timestamp: number): string {
    const microseconds = Math.round(1000 * timestamp);
    const at = Math.floor(microseconds / 1e6);
    if (at !== this.second.at) this.second = { at, text: new Date(1000 * at).toISOString().slice(0, -4) };
    return `${this.second.text}${String(microseconds - 1e6 * at).padStart(6, "0")}Z`;
  }
}

/** A user's text as part of a file's name. */
export function fileNamePart(text: string): string {
  return (
    text
      .replace(/[^\p{L}\d]+/gu, "-")
      .slice(0, 40)
      .replace(/^-|-$/g, "") || "rm3100"
  );
}

/** Such as 2024-05-10T22-00-00, in UTC. */
export const fileNameTime = (timestamp: number): string =>
  new Date(timestamp).toISOString().slice(0, 19).replaceAll(":", "-");
