import { Rm3100Error } from "../errors";
import type { Vector } from "../vector";
import type { ReplaySettings } from "./settings";

export interface RecordedRow {
  timeMs: number;
  microtesla: Vector;
  /** Bad rows and marked gaps next to this one. */
  lost: number;
}

export interface Line {
  number: number;
  text: string;
  /** False for a last line without a line end, which may have been cut. */
  terminated: boolean;
}

/** A row as the file has it: its unit may be unknown, and it may have no time. */
export interface Entry {
  values: Vector;
  timeMs: number | undefined;
  lost?: number;
}

/** A "gap" is a row that says itself that it has no value. */
export type Outcome = Entry | "bad" | "gap";

export interface Format {
  /** µT for one unit of each axis, where the file states it. */
  scales?: Vector;
  /** The file looks like this package's own messages, which are in µT. */
  ownMessages?: boolean;
  parse(line: Line): Outcome[];
  /** What the end of the file leaves unfinished. */
  finish?(): Outcome[];
}

export interface ReadOptions extends ReplaySettings {
  /** The sensor's axes, and its rate in Hz. */
  axes: string;
  rate: number;
  /** Stands in for the time of the first row, where the file has no dates. */
  startMs: number;
  warn(text: string): void;
  /** Ends the reading early. */
  stopped?(): boolean;
}

export function recordingError(message: string): Rm3100Error {
  return new Rm3100Error("RM3100_RECORDING", message);
}
