import { Rm3100Error } from "../errors";
import type { Vector } from "../signal/vector";
import type { ReplaySettings } from "./settings";

export interface Line {
  number: number;
  text: string;
  /** False for a last line without a line end, which may have been cut. */
  terminated: boolean;
}

/** What a row may hold besides its field and time. */
export interface Extras {
  /** Readings that were lost before this one. */
  lost?: number;
  /** In °C. */
  temperature?: number;
  /** It has passed through the hum filter already. */
  humFiltered?: boolean;
}

/** A reading as it is written: its unit may be unknown, and it may have no time. */
export interface Entry extends Extras {
  values: Vector;
  timeMs: number | undefined;
}

export interface RecordedRow extends Extras {
  timeMs: number;
  microtesla: Vector;
  /** It includes bad rows and marked gaps next to this one. */
  lost: number;
}

/**
 * Why a line gave no reading.
 * - `bad`: it is a damaged reading.
 * - `gap`: it says itself that it has no value.
 * - `message`: it is something else, such as a banner or an event.
 */
export type Skip = "bad" | "gap" | "message";

/** Takes what a parser makes of each line. A title, a comment or a part of a reading gives nothing. */
export interface Sink {
  entry(entry: Entry): void;
  skip(reason: Skip): void;
  otherSensor(name: string): void;
}

export interface Parser {
  parse(line: Line, sink: Sink): void;
  /** Reports what the end of the file leaves unfinished. */
  finish(sink: Sink): void;
}

/** A unit of the field, or of the chip. */
export type Unit = "uT" | "nT" | "pT" | "mG" | "G" | "mT" | "T" | "counts";

/** What a reader's messages call its source and the settings for it. */
export interface Words {
  source: string;
  unit: string;
  columns: string;
  sensor: string;
  /** What to do about something that holds no readings. */
  noReadings: string;
  /** What to do about counts that may have another gain. */
  gain: string;
}

export const RECORDING_WORDS: Words = {
  source: "recording",
  unit: "replayUnit",
  columns: "replayColumns",
  sensor: "replaySensor",
  noReadings: "Check that replayFile is the right file, and not damaged.",
  gain: "the cycle counts that it was recorded with",
};

export interface ReadOptions extends Omit<ReplaySettings, "replayFile" | "replaySpeed" | "replayLoop"> {
  /** The sensor's axes, and its rate in Hz. */
  axes: string;
  rate: number;
  cycleCounts: Vector;
  /** For counts from another chip than the RM3100. */
  countsPerMicrotesla?: number;
  words: Words;
  /** It may be any chip's. A unit that its readings have in a column of their own wins over `replayUnit`. */
  isStream?: boolean;
  /** The sensor has a calibration or orientation, so it wants the columns from before those, if there are such. */
  corrects?: boolean;
  /** The strength of the Earth's field at the sensor's position, if it has one. */
  expectedMicrotesla?: number;
  /** Stands in for the time of the first row, where the file has no dates. Without it, such times count from 0. */
  startMs?: number;
  warn(text: string): void;
  /** Ends the reading early. */
  stopped?(): boolean;
}

export function recordingError(message: string): Rm3100Error {
  return new Rm3100Error("RM3100_RECORDING", message);
}
