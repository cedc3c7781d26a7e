import { differences, median } from "../../signal/statistics";
import type { TimeForm } from "../format";
import { EARLIEST_DATE_MS, LATEST_DATE_MS, SPREADSHEET_DAYS } from "../parse/times";
import { recordingError, type Words } from "../row";
import { type DateOrder, isDate, parseClockMs } from "../text/dates";
import { isNumeral, parseNumeral } from "../text/numerals";
import { most } from "./head-table";
import { MS_STEP } from "./tuning";

export interface TimeHints {
  /** Milliseconds in one unit of a numeric time, where the file or the settings state it. */
  unitMs?: number;
  decimalComma: boolean;
  order: DateOrder;
  zone: string;
  words: Words;
  startMs: number | undefined;
  warn(this: void, text: string): void;
}

const UNIT_NAMES = new Map([
  [1000, "seconds"],
  [1, "milliseconds"],
  [1e-3, "microseconds"],
  [1e-6, "nanoseconds"],
]);

/** The unit of a count in whole numbers. Slow logs keep to whole seconds, and few have a step of many minutes. */
function unitOfWholeSteps(step: number): number {
  const isWholeSeconds =
    step <= MS_STEP.longest &&
    step !== MS_STEP.usualInMicroseconds &&
    Math.abs(step / 1000 - Math.round(step / 1000)) < MS_STEP.offWholeSeconds;
  if (step < MS_STEP.anyBelow || isWholeSeconds) return 1;
  return step < 2e6 ? 1e-3 : 1e-6;
}

function guessUnitMs(counts: number[], { warn, words }: Pick<TimeHints, "warn" | "words">): number {
  const typical = median(counts);
  const step = median(differences(counts));
  const sinceEpoch = [...UNIT_NAMES.keys()].find(
    (unitMs) => typical * unitMs >= EARLIEST_DATE_MS && typical * unitMs < LATEST_DATE_MS,
  );
  if (sinceEpoch) return sinceEpoch;
  // No RM3100 gives a thousand samples a second, so steps of 1 or less are seconds.
  if (!(step > 1)) return 1000;
  const unitMs = counts.every(Number.isInteger) ? unitOfWholeSteps(step) : 1000;
  warn(
    `The ${words.source}'s time column names no unit, and is read as ${UNIT_NAMES.get(unitMs)}. To settle it, mark it "s", "ms", "us" or "ns" in ${words.columns}.`,
  );
  return unitMs;
}

function countForm(cells: string[], { decimalComma, zone, startMs, ...hints }: TimeHints): TimeForm {
  const { words } = hints;
  const counts = cells.map((cell) => parseNumeral(cell, decimalComma)).filter((count) => !Number.isNaN(count));
  const typical = median(counts);
  const step = median(differences(counts));
  if (cells.some((cell) => /^\d[.,]\d{1,8}e\+?(09|9|1\d)$/i.test(cell)) && !(step > 0)) {
    throw recordingError(
      `The ${words.source}'s times were rounded by a spreadsheet (as in 1.7E+12). Export them as whole numbers.`,
    );
  }
  const isInSpreadsheetRange = typical > SPREADSHEET_DAYS.at1970 && typical < SPREADSHEET_DAYS.at2100;
  if (hints.unitMs === undefined && isInSpreadsheetRange && step < 0.001) return { kind: "spreadsheet-days", zone };
  const unitMs = hints.unitMs ?? guessUnitMs(counts, hints);
  const keepsOrigin = startMs === undefined || typical * unitMs >= EARLIEST_DATE_MS;
  return { kind: "count", unitMs, originMs: keepsOrigin ? 0 : startMs - counts[0] * unitMs };
}

/** How a time column is written, from its first cells. */
export function detectTimeForm(cells: string[], hints: TimeHints): TimeForm {
  const { order, zone, startMs = 0, words } = hints;
  // Among rows with a time of day, a bare date is midnight as spreadsheets write it.
  if (most(cells, isDate)) return { kind: "date", order, zone };
  if (most(cells, (cell) => !Number.isNaN(parseClockMs(cell)))) return { kind: "time-of-day", startMs, zone };
  if (most(cells, isNumeral)) return countForm(cells, hints);
  throw recordingError(
    `The ${words.source}'s times are in a form that is not known. Write them as 2024-05-10 22:00:00.`,
  );
}
