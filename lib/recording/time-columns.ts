import type { Head } from "./head";
import type { Name } from "./names";

export interface TimeColumns {
  /** None, one, a date and a time of day, or the parts of either. */
  parts: number[];
  /** What goes before each part, to make them one written time. "#" is before a day of the year. */
  glue?: string[];
  unitMs?: number;
  /** A column with the part of a second that the others lack. */
  fraction?: { column: number; unitMs: number };
}

const PARTS = [
  { name: /^(year|yr|yyyy|yy|jahr)$/, glue: "", lowest: 1990, below: 2100 },
  { name: /^(month|mon|mo|mm|monat)$/, glue: "-", lowest: 1, below: 13 },
  { name: /^(day|dd|dy|tag)$/, glue: "-", lowest: 1, below: 32 },
  { name: /^(hours?|hr|hh|h|stunde)$/, glue: " ", lowest: 0, below: 24 },
  { name: /^(minutes?|min|mm|mi|m)$/, glue: ":", lowest: 0, below: 60 },
  { name: /^(seconds?|secs?|ss|s|sekunde)$/, glue: ":", lowest: 0, below: 61 },
];

/** A time in separate columns, known by their names, or else by six numbers that start with a year. */
export function splitTime(names: Name[], head: Head): TimeColumns | undefined {
  const named: number[] = [];
  for (const { name } of PARTS)
    named.push(
      names.findIndex(({ words }, column) => words.length === 1 && name.test(words[0]) && !named.includes(column)),
    );
  const [first] = head.where(
    (column) =>
      names.length === 0 && PARTS.every(({ lowest, below }, part) => head.isWithin(column + part, lowest, below)),
  );
  const columns = first === undefined ? named : PARTS.map((_, part) => first + part);
  if (columns[3] < 0 || columns[4] < 0 || !head.isWhole(columns[3])) return undefined;
  const hasDate = columns.slice(0, 3).every((column) => column >= 0);
  const used = [...PARTS.keys()].filter((part) => columns[part] >= 0 && (hasDate || part >= 3));
  const dayOfYear = names.findIndex(({ words }) => /^(doy|yday|dayofyear)$/.test(words.join("")));
  const date = hasDate
    ? []
    : columns[0] >= 0 && dayOfYear >= 0
      ? [columns[0], dayOfYear]
      : head.where(head.isDate).slice(0, 1);
  return {
    parts: [...date, ...used.map((part) => columns[part])],
    glue: [...date.map((_, at) => (at === 0 ? "" : "#")), ...used.map((part) => PARTS[part].glue)],
  };
}

/** A date column, with the time of day from another where it has none of its own. One that never changes comes last. */
export function writtenTime(head: Head): number[] {
  const liveliest = (test: (column: number) => boolean): number | undefined =>
    head.where(test).find((column) => head.varies(column)) ?? head.where(test)[0];
  const [date, clock] = [liveliest(head.isDate), liveliest(head.isClock)];
  const whole =
    date !== undefined &&
    (clock === undefined || (head.isUnknownTime(date) && (head.varies(date) || !head.varies(clock))));
  const found = (whole ? [date] : [date !== undefined && head.isUnknownTime(date) ? undefined : date, clock]).filter(
    (column) => column !== undefined,
  );
  return found.length > 0 ? found : head.where(head.isUnknownTime).slice(0, 1);
}

/** Adds the column after these if it holds their fraction of a second, as in ROS's sec and nanosec. */
export function withFraction(time: TimeColumns, names: Name[], head: Head): TimeColumns {
  const column = Math.max(...time.parts) + 1;
  const unitMs = names[column]?.timeUnitMs ?? Infinity;
  const isFraction =
    unitMs < 1000 &&
    (time.unitMs ?? 1000) === 1000 &&
    head.isWithin(column, 0, 1000 / unitMs) &&
    head.isWhole(column - 1);
  return isFraction ? { ...time, unitMs: 1000, fraction: { column, unitMs } } : time;
}

export function timeByName(names: Name[], head: Head, axes: number[]): TimeColumns {
  const split = splitTime(names, head);
  if (split) return split;
  const written = writtenTime(head);
  const counters = head.where(
    (column) =>
      !axes.includes(column) &&
      ((head.isEpoch(column) && head.varies(column)) || (names[column]?.isTime && head.isNumeric(column))),
  );
  const counted =
    counters.find((column) => head.varies(column) || withFraction({ parts: [column] }, names, head).fraction) ??
    counters[0];
  const isStill = !written.some((column) => head.varies(column)) && head.varies(counted);
  if (
    written.length > 0 &&
    !(counted < written[0]) &&
    !(isStill && !withFraction({ parts: written }, names, head).fraction)
  )
    return { parts: written };
  const unreadable = head.where((column) => names[column]?.isTime).slice(0, 1);
  return { parts: counted === undefined ? unreadable : [counted], unitMs: names[counted]?.timeUnitMs };
}

/** The time of a row as one text. */
export function timeCell({ parts, glue }: TimeColumns, cells: string[]): string {
  if (!glue) return parts.length === 1 ? (cells[parts[0]] ?? "") : parts.map((column) => cells[column] ?? "").join(" ");
  const text = parts
    .map((column, at) => glue[at] + (cells[column] ?? "?").replace(/\.0+$/, "").replace(/^(?=\d(\D|$))/, "0"))
    .join("");
  const dated = (_: string, year: string, day: string): string =>
    new Date(Date.UTC(+year, 0, +day)).toISOString().slice(0, 10);
  return text
    .trim()
    .replace(/^(?=\d\d[-#])/, glue[1] === " " ? "" : "20")
    .replace(/^(\d{4})#(\d{1,3})(?= )/, dated);
}
