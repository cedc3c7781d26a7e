import { DAY_MS } from "../numbers";
import { differences, median } from "../signal/statistics";
import { type DateOrder, isDate, namesZone, parseClockMs, parseDateMs } from "./dates";
import { parseNumeral } from "./numerals";
import { type ReadOptions, recordingError } from "./row";
import { zoneReader } from "./zones";

/** Counts that reach 1990 are since 1970; smaller ones are since some start, such as a boot. */
const EARLIEST_DATE_MS = Date.UTC(1990, 0, 1);
const LATEST_DATE_MS = Date.UTC(2200, 0, 1);
const SPREADSHEET_DAYS = { at1970: 25_569, at2100: 73_051 };

/** Milliseconds since 1970, or NaN. It may remember the rows before. */
export type TimeReader = (cell: string) => number;

export interface TimeHints {
  /** Milliseconds in one unit of a numeric time, where the file or the settings state it. */
  unitMs?: number;
  decimalComma: boolean;
  order: DateOrder;
  /** For times that name none. */
  zone: string;
}

function clockReader(startMs: number): TimeReader {
  let dayMs = Math.floor(startMs / DAY_MS) * DAY_MS;
  let lastMs = -Infinity;
  return (cell) => {
    const clockMs = parseClockMs(cell);
    if (clockMs < lastMs - DAY_MS / 2) dayMs += DAY_MS;
    if (!Number.isNaN(clockMs)) lastMs = clockMs;
    return dayMs + clockMs;
  };
}

/** Slow logs keep to whole seconds, and few have a step of many minutes. */
function wholeUnit(step: number): [unitMs: number, name: string] {
  if (step < 2000 || (step <= 600_000 && step !== 100_000 && Math.abs(step / 1000 - Math.round(step / 1000)) < 0.05))
    return [1, "milliseconds"];
  return step < 2e6 ? [1e-3, "microseconds"] : [1e-6, "nanoseconds"];
}

function guessUnitMs(typical: number, step: number, whole: boolean, options: ReadOptions): number {
  const sinceEpoch = [1000, 1, 1e-3, 1e-6].find(
    (unit) => typical * unit >= EARLIEST_DATE_MS && typical * unit < LATEST_DATE_MS,
  );
  if (sinceEpoch) return sinceEpoch;
  // No RM3100 gives a thousand samples a second, so steps of 1 or less are seconds.
  if (!(step > 1)) return 1000;
  const [unitMs, name] = whole ? wholeUnit(step) : [1000, "seconds"];
  options.warn(
    `The recording's time column names no unit, and is read as ${name}. To settle it, mark it "s", "ms", "us" or "ns" in replayColumns.`,
  );
  return unitMs;
}

function countReader(cells: string[], hints: TimeHints, options: ReadOptions): TimeReader {
  const read = (cell: string): number => parseNumeral(cell, hints.decimalComma);
  const counts = cells.map(read).filter((count) => !Number.isNaN(count));
  const typical = median(counts);
  const step = median(differences(counts));
  if (cells.some((cell) => /^\d[.,]\d{1,8}e\+?(09|9|1\d)$/i.test(cell)) && !(step > 0)) {
    throw recordingError(
      "The recording's times were rounded by a spreadsheet (as in 1.7E+12). Export them as whole numbers.",
    );
  }
  const inSpreadsheetRange = typical > SPREADSHEET_DAYS.at1970 && typical < SPREADSHEET_DAYS.at2100;
  if (hints.unitMs === undefined && inSpreadsheetRange && step < 0.001) {
    const inZone = zoneReader(hints.zone);
    return (cell) => inZone(Math.round((read(cell) - SPREADSHEET_DAYS.at1970) * DAY_MS));
  }
  const unitMs = hints.unitMs ?? guessUnitMs(typical, step, counts.every(Number.isInteger), options);
  const originMs = typical * unitMs >= EARLIEST_DATE_MS ? 0 : options.startMs - counts[0] * unitMs;
  return (cell) => {
    const timeMs = originMs + read(cell) * unitMs;
    return Math.abs(timeMs) < LATEST_DATE_MS ? timeMs : NaN;
  };
}

/** Chooses how to read a time column from its first cells. */
export function timeReaderFor(cells: string[], hints: TimeHints, options: ReadOptions): TimeReader {
  const most = (test: (cell: string) => boolean): boolean => cells.filter(test).length > cells.length / 2;
  const inZone = zoneReader(hints.zone);
  const zoned = (read: TimeReader): TimeReader =>
    hints.zone === "UTC" ? read : (cell) => (namesZone(cell) ? read(cell) : inZone(read(cell)));
  if (most(isDate)) {
    // Among rows with a time of day, a bare date is midnight as spreadsheets write it.
    return zoned((cell) => parseDateMs(cell, hints.order));
  }
  if (most((cell) => !Number.isNaN(parseClockMs(cell)))) return zoned(clockReader(options.startMs));
  if (most((cell) => !Number.isNaN(parseNumeral(cell, hints.decimalComma)))) return countReader(cells, hints, options);
  throw recordingError("The recording's times are in a form that is not known. Write them as 2024-05-10 22:00:00.");
}
