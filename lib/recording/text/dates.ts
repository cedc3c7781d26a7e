// Dates are parsed by hand, for speed. Time zones are left to Luxon, in zones.ts.

export type DateOrder = "dmy" | "mdy";

const MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"];
const LONGEST_DATE = 80;
const CLOCK =
  /^(\d{1,2}):(\d\d)(?::(\d\d(?:[.,]\d+|:\d{3})?))?\s*(?:([ap])\.?m\.?)?\s*(?:z|utc?|gmt)?\s*(?:([+-])(\d\d):?(\d\d)?)?(?:\s*\([^)]*\))?$/i;
const COMPACT = /^((?:19|20)\d\d)(\d\d)(\d\d)[T_ -]?(\d\d)(\d\d)(\d\d(?:\.\d+)?)(Z?)$/i;
const YEAR_FIRST = /^(\d{4})[-/.](\d{1,2})[-/.](\d{1,2})(?!\d)/;
const YEAR_LAST = /^(\d{1,2})([-/.])(\d{1,2})\2(\d{4}|\d\d)(?![\d:])/;
const DAY_THEN_NAME = /^(\d{1,2})(?:st|nd|rd|th|\.)?[ /-]*([a-z]{3,9})\.?[ ,/-]*(\d{4}|\d\d)(?![\d:])/i;
const NAME_THEN_DAY = /^([a-z]{3,9})\.?[ /-]*(\d{1,2})(?:st|nd|rd|th)?[ ,/-]+(\d{4})(?!\d)/i;

function monthOf(name: string): number {
  return MONTHS.indexOf(name.slice(0, 3).toLowerCase()) + 1;
}

/** Milliseconds since midnight UTC of a time such as "22:00:01.5" or "10:00 PM +02:00". NaN if it is none. */
export function parseClockMs(text: string): number {
  const match = text.length < LONGEST_DATE && CLOCK.exec(text);
  if (!match) return NaN;
  const [, hourText, minute, second = "0", half, sign, zoneHours = "0", zoneMinutes = "0"] = match;
  const seconds = Number(second.replace(/[,:]/, "."));
  if (Number(hourText) > (half ? 12 : 24) || Number(minute) > 59 || seconds >= 61) return NaN;
  const hour = half ? (Number(hourText) % 12) + (half.toLowerCase() === "p" ? 12 : 0) : Number(hourText);
  const zone = (sign === "-" ? -1 : 1) * (Number(zoneHours) * 60 + Number(zoneMinutes));
  return (hour * 60 + Number(minute) - zone) * 60_000 + Math.round(seconds * 1e6) / 1000;
}

interface DateParts {
  year: number;
  month: number;
  day: number;
  /** Of the text that they take up. */
  length: number;
}

/** Each way to write a date, and the order of its groups. "?" is the day or the month, by the date order. */
const DATE_FORMS: [RegExp, string][] = [
  [YEAR_FIRST, "ymd"],
  [YEAR_LAST, "?-?y"],
  [DAY_THEN_NAME, "dmy"],
  [NAME_THEN_DAY, "mdy"],
];

function splitDate(text: string, order: DateOrder): DateParts | undefined {
  for (const [pattern, groups] of DATE_FORMS) {
    const match = pattern.exec(text);
    if (!match) continue;
    const part = (letter: string): string =>
      match[1 + groups.replace("?", order[0]).replace("?", order[1]).indexOf(letter)];
    return {
      year: Number(part("y")),
      month: Number(part("m")) || monthOf(part("m")),
      day: Number(part("d")),
      length: match[0].length,
    };
  }
  return undefined;
}

/** Milliseconds since 1970 of a date with or without a time, in UTC unless it names an offset. NaN if it is none. */
export function parseDateMs(cell: string, order: DateOrder): number {
  if (cell.length > LONGEST_DATE) return NaN;
  const text = cell
    .replace(/\s/g, " ")
    .replace(/^(mon|tue|wed|thu|fri|sat|sun)[a-z]*,?\s+/i, "")
    .replace(COMPACT, "$1-$2-$3 $4:$5:$6");
  const parts = splitDate(text, order);
  if (!parts) return NaN;
  const { year: shortYear, month, day, length } = parts;
  const year = shortYear < 100 ? shortYear + (shortYear < 70 ? 2000 : 1900) : shortYear;
  const dayMs = Date.UTC(year, month - 1, day);
  if (month < 1 || month > 12 || new Date(dayMs).getUTCDate() !== day) return NaN;
  const clock = text.slice(length).replace(/^[T_,/\s-]+(at )?/i, "");
  return clock === "" ? dayMs : dayMs + parseClockMs(clock);
}

export function isDate(cell: string): boolean {
  return !Number.isNaN(parseDateMs(cell, "dmy")) || !Number.isNaN(parseDateMs(cell, "mdy"));
}

/** What a line's first date such as 01/02/2024 tells of the order of day and month. Dots mean day first. */
export function dateOrderIn(text: string): DateOrder | "either" | undefined {
  const match = /(?:^|[\s",;|[])(\d{1,2})([-/.])(\d{1,2})\2(?:\d{4}|\d\d)(?![\d.:])/.exec(text);
  if (!match) return undefined;
  const first = Number(match[1]);
  const second = Number(match[3]);
  if (second > 12) return first > 12 ? undefined : "mdy";
  if (first > 12 || match[2] === ".") return "dmy";
  return "either";
}

/** Whether a written time says what zone it is in. */
export function namesZone(cell: string): boolean {
  return /(\dz|:\d\d.*(z|utc?|gmt|[+-]\d\d(:?\d\d)?)(\s*\([^)]*\))?)$/i.test(cell);
}

/** Milliseconds since 1970 of a time in a message. A date without a zone is in UTC, as in a recording. NaN if it is none. */
export function timestampOf(value: unknown): number {
  if (typeof value === "number" || value instanceof Date) return Number(value);
  if (typeof value !== "string") return NaN;
  return /^\d+$/.test(value) ? Number(value) : parseDateMs(value.trim(), "mdy");
}
