import { DAY_MS } from "../../numbers";
import type { TimeColumns, TimeForm } from "../format";
import { type DateOrder, namesZone, parseClockMs, parseDateMs } from "../text/dates";
import { parseNumeral } from "../text/numerals";
import { zoneReader } from "../text/zones";

/** Counts that reach 1990 are since 1970. Smaller ones are since some start, such as a boot. */
export const EARLIEST_DATE_MS = Date.UTC(1990, 0, 1);
export const LATEST_DATE_MS = Date.UTC(2200, 0, 1);
export const SPREADSHEET_DAYS = { at1970: 25_569, at2100: 73_051 };
/** A time such as 2024-05-10T22:00:01.5Z, and the length of its part up to the seconds. */
const ISO_UTC = /^\d{4}-\d\d-\d\d[T ]\d\d:\d\d:[0-5]\d(\.\d+)?Z?$/;
const ISO_MINUTE_LENGTH = 17;

/** Milliseconds since 1970, or NaN. It may remember the rows before. */
export type TimeReader = (cell: string) => number;

/** Most rows are in the same minute as the one before, so only their seconds are read. */
function dateReader(order: DateOrder): TimeReader {
  let minute = { text: "none", ms: NaN };
  return (cell) => {
    if (!ISO_UTC.test(cell)) return parseDateMs(cell, order);
    if (!cell.startsWith(minute.text)) {
      const text = cell.slice(0, ISO_MINUTE_LENGTH);
      minute = { text, ms: parseDateMs(`${text}00`, order) };
    }
    return minute.ms + Math.round(parseFloat(cell.slice(ISO_MINUTE_LENGTH)) * 1e6) / 1000;
  };
}

function timeOfDayReader(startMs: number): TimeReader {
  let dayMs = Math.floor(startMs / DAY_MS) * DAY_MS;
  let lastMs = -Infinity;
  return (cell) => {
    const clockMs = parseClockMs(cell);
    if (clockMs < lastMs - DAY_MS / 2) dayMs += DAY_MS;
    if (!Number.isNaN(clockMs)) lastMs = clockMs;
    return dayMs + clockMs;
  };
}

function zoned(read: TimeReader, zone: string): TimeReader {
  if (zone === "UTC") return read;
  const inZone = zoneReader(zone);
  return (cell) => (namesZone(cell) ? read(cell) : inZone(read(cell)));
}

export function timeReaderFor(form: TimeForm, decimalComma: boolean): TimeReader {
  switch (form.kind) {
    case "date":
      return zoned(dateReader(form.order), form.zone);
    case "time-of-day":
      return zoned(timeOfDayReader(form.startMs), form.zone);
    case "spreadsheet-days":
      return zoned(
        (cell) => Math.round((parseNumeral(cell, decimalComma) - SPREADSHEET_DAYS.at1970) * DAY_MS),
        form.zone,
      );
    case "count":
      return (cell) => {
        const timeMs = form.originMs + parseNumeral(cell, decimalComma) * form.unitMs;
        return Math.abs(timeMs) < LATEST_DATE_MS ? timeMs : NaN;
      };
  }
}

/** The time of a row as one text. */
export function timeCell({ parts, glue }: TimeColumns, cells: string[]): string {
  if (!glue) return parts.length === 1 ? (cells[parts[0]] ?? "") : parts.map((column) => cells[column] ?? "").join(" ");
  const twoDigits = (cell: string): string => cell.replace(/\.0+$/, "").replace(/^(?=\d(\D|$))/, "0");
  const dateOfDay = (_: string, year: string, day: string): string =>
    new Date(Date.UTC(+year, 0, +day)).toISOString().slice(0, 10);
  const text = parts
    .map((column, at) => glue[at] + twoDigits(cells[column] ?? "?"))
    .join("")
    .trim();
  const century = glue[1] !== " " && /^\d\d[-#]/.test(text) ? "20" : "";
  return (century + text).replace(/^(\d{4})#(\d{1,3})(?= )/, dateOfDay);
}
