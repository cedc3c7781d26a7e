import { Rm3100Error } from "../errors";
import type { Vector } from "../signal/vector";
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

/** A unit of the field, or of the chip. */
export type Unit = "uT" | "nT" | "mG" | "G" | "mT" | "T" | "counts";

export interface Format {
  readonly kind: "iaga" | "json" | "labelled" | "delimited" | "long";
  /** The unit of each axis, where the file states it. */
  units?: Unit[];
  /** The file looks like this package's own messages, which are in µT. */
  ownMessages?: boolean;
  /** Each column that is used, as its role and its heading or number. */
  columns: [role: string, column: string][];
  parse(line: Line): Outcome[];
  /** What the end of the file leaves unfinished. */
  finish?(): Outcome[];
}

/** The values of one row as text, and the readings that it says were lost before it. */
export type Cells = string[] & { lost?: number };

/** A way to write rows. It finds their cells, and leaves the meaning of those to a table. */
export interface Dialect {
  readonly kind: Format["kind"];
  /** Empty if the file has none. */
  readonly headings: string[];
  /** Text above the rows. */
  readonly titles: string[];
  /** Rows from the start of the file that look whole. */
  readonly rows: string[][];
  /** How many cells a whole row has. */
  readonly widths?: { least: number; most: number };
  /** None for a line that is no row. */
  cellsOf(line: Line): (Cells | "bad")[];
  finish?(): "bad"[];
}

export interface ReadOptions extends ReplaySettings {
  /** The sensor's axes, and its rate in Hz. */
  axes: string;
  rate: number;
  cycleCounts: Vector;
  /** The strength of the Earth's field at the sensor's position, if it has one. */
  expectedMicrotesla?: number;
  /** Stands in for the time of the first row, where the file has no dates. */
  startMs: number;
  warn(text: string): void;
  /** Ends the reading early. */
  stopped?(): boolean;
}

export function recordingError(message: string): Rm3100Error {
  return new Rm3100Error("RM3100_RECORDING", message);
}
