import type { Unit } from "./row";
import type { DateOrder } from "./text/dates";

// A format is plain data. `detect/` makes one from the first lines of a file or stream, and `parse/` reads lines by it.

/** What is around each line, and is no part of its values. */
export interface Wrapping {
  /** A terminal's time comes first. It becomes the first cell. */
  stamped: boolean;
  /** Python's tuples, lists and bytes. */
  bracketed: boolean;
}

/** Which sensor is read, where rows name theirs. */
export interface SensorChoice {
  /** Those that the first lines have, in order. */
  names: string[];
  chosen: string;
}

export type Delimiter = "\t" | ";" | "|" | "," | " ";

export interface DelimitedLayout {
  kind: "delimited";
  wrapping: Wrapping;
  delimiter: Delimiter;
  firstDataLine: number;
  /** Titles and headings, which joined files and the csv node repeat. */
  preamble: string[];
}

export interface JsonLayout {
  kind: "json";
  wrapping: Wrapping;
  /** The keys that lead to each cell. */
  paths: string[][];
  topics?: SensorChoice;
}

export interface LabelledLayout {
  kind: "labelled";
  wrapping: Wrapping;
  decimalComma: boolean;
  /** The lines of one reading, in order, and the other lines that are repeated. Each is a title and a shape. */
  ownLines: string[];
  otherLines: string[];
  sensors?: SensorChoice;
}

/** How lines become rows of cells. */
export type Layout = DelimitedLayout | JsonLayout | LabelledLayout;

/** How many cells a whole row has. */
export interface Widths {
  least: number;
  most: number;
}

export interface TimeColumns {
  /** None, one, a date and a time of day, or the parts of either. */
  parts: number[];
  /** What goes before each part, to make them one written time. "#" is before a day of the year. */
  glue?: string[];
  unitMs?: number;
  /** A column with the part of a second that the others lack. */
  fraction?: { column: number; unitMs: number };
}

/** How a time is written. `zone` is for times that name none. */
export type TimeForm =
  | { kind: "date"; order: DateOrder; zone: string }
  | { kind: "time-of-day"; startMs: number; zone: string }
  | { kind: "spreadsheet-days"; zone: string }
  | { kind: "count"; unitMs: number; originMs: number };

/** What the cells of a row mean. A column of -1 is absent. */
export interface Columns {
  axes: number[];
  /** Where those are empty, as in the record node's files without a calibration. */
  fallbackAxes?: number[];
  time: TimeColumns;
  timeForm: TimeForm | undefined;
  lost: number;
  humFiltered: number;
  temperature: { column: number; fahrenheit: boolean };
  sensor?: SensorChoice & { column: number };
  /** Where kinds of sensor take turns in one table, the words that mark the other kinds' rows. */
  foreignTags: { column: number; tag: string }[];
  decimalComma: boolean;
  widths?: Widths;
  /** For each column, the words that readings have in it. Undefined where they have numbers. */
  usualWords: (string[] | undefined)[];
  /** The unit of each axis, where it is stated. */
  units?: Unit[];
  /** Where each row names its unit. */
  unitColumn?: number;
  /** The rows look like this package's own messages, which are in µT. */
  ownMessages: boolean;
  /** For the user: each column that is used, as its role and its heading or number. */
  shown: [role: string, column: string][];
}

export interface TableFormat {
  kind: Layout["kind"];
  layout: Layout;
  columns: Columns;
}

export type Format = TableFormat | { kind: "iaga" };

/** For the user: what the reader made of a file or stream. */
export interface Understanding {
  kind: Format["kind"] | "long";
  columns: Columns["shown"];
  units: Unit[];
  /** The unit is not the usual µT, and only the size of the field suggests it. */
  isGuess: boolean;
  timed: boolean;
}
