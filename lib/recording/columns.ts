import type { ColumnRole } from "./settings";
import { isDate, parseClockMs } from "./dates";
import { axisIndexes, type Name } from "./names";
import { parseNumeral } from "./numerals";
import { type ReadOptions, recordingError } from "./row";

export interface Columns {
  /** The column of x, y and z; -1 for an axis that the file lacks. */
  axes: number[];
  /** None, one, or a date and a time of day. */
  time: number[];
  timeUnitMs?: number;
  /** Laid out as the csv node saves this package's readings. */
  ownMessages?: boolean;
}

const SETTLE = 'Name the columns in replayColumns, such as "time,-,x,y,z".';
const SINCE_1970 = 6e8;

/** The first rows of a table, column by column. */
export class Table {
  readonly width: number;
  private readonly numbers: number[][];

  constructor(
    private readonly rows: string[][],
    decimalComma: boolean,
  ) {
    this.width = Math.max(...rows.map((cells) => cells.length));
    this.numbers = rows.map((cells) => cells.map((cell) => parseNumeral(cell, decimalComma)));
  }

  where(test: (column: number) => boolean): number[] {
    return [...Array(this.width).keys()].filter(test);
  }

  readonly isNumeric = (column: number): boolean => this.most(this.numbers, (row) => Number.isFinite(row[column]));
  readonly isDate = (column: number): boolean => this.most(this.rows, (row) => isDate(row[column] ?? ""));
  readonly isClock = (column: number): boolean =>
    this.most(this.rows, (row) => !Number.isNaN(parseClockMs(row[column] ?? "")));
  readonly isEpoch = (column: number): boolean => this.most(this.numbers, (row) => row[column] > SINCE_1970);

  /** Words that are neither a number nor a known time, yet have the colons of one. */
  readonly isUnknownTime = (column: number): boolean =>
    this.most(this.rows, (row) => /\d:\d\d/.test(row[column] ?? ""));

  /** Rises in even steps, as a time or a row number does and a field does not. */
  isCounter(column: number): boolean {
    const steps = this.numbers.slice(1).map((row, index) => row[column] - this.numbers[index][column]);
    const rising = steps.filter((step) => step > 0).sort((a, b) => a - b);
    const even = rising[Math.floor(rising.length * 0.75)] <= 1.5 * rising[Math.floor(rising.length * 0.25)];
    return rising.length >= 0.9 * steps.length && even;
  }

  isRowNumber(column: number): boolean {
    return this.most(this.numbers, (row, index) => index === 0 || row[column] === this.numbers[index - 1][column] + 1);
  }

  isMagnitudeOf(column: number, parts: number[]): boolean {
    return this.most(
      this.numbers,
      (row) => Math.abs(Math.hypot(...parts.map((part) => row[part])) / row[column] - 1) < 2e-3,
    );
  }

  private most<T>(rows: T[], test: (row: T, index: number) => boolean): boolean {
    return rows.filter(test).length >= 0.7 * rows.length;
  }
}

export function columnsByRole(roles: ColumnRole[], table: Table): Columns {
  if (roles.findLastIndex((role) => role !== "-") >= table.width) {
    throw recordingError(
      `replayColumns names ${roles.length} columns, but the recording has ${table.width}. Correct it.`,
    );
  }
  const indexOf = (role: string): number => roles.indexOf(role as ColumnRole);
  const counted = ["ms", "s"].find((role) => indexOf(role) >= 0);
  const time = (counted ? [counted] : ["date", "time"]).map(indexOf).filter((column) => column >= 0);
  return { axes: [..."xyz"].map(indexOf), time, timeUnitMs: (counted && (counted === "s" ? 1000 : 1)) || undefined };
}

/** A date column, with the time of day from another where it has none of its own. */
function writtenTime(table: Table): number[] {
  const [date] = table.where(table.isDate);
  const [clock] = table.where(table.isClock);
  const dated = date !== undefined && (clock === undefined || table.isUnknownTime(date)) ? [date] : [date, clock];
  const found = dated.filter((column) => column !== undefined);
  return found.length > 0 ? found : table.where(table.isUnknownTime).slice(0, 1);
}

export function columnsByName(names: Name[], table: Table): Columns {
  const axes = axisIndexes(names);
  if (!axes) throw recordingError(`Several columns of the recording could be the same axis. ${SETTLE}`);
  const written = writtenTime(table);
  const [counted] = table.where(
    (column) => !axes.includes(column) && (table.isEpoch(column) || (names[column]?.isTime && table.isNumeric(column))),
  );
  const unreadable = table.where((column) => names[column]?.isTime).slice(0, 1);
  if (written.length > 0 && !(counted < written[0])) return { axes, time: written };
  return { axes, time: counted === undefined ? unreadable : [counted], timeUnitMs: names[counted]?.timeUnitMs };
}

/** Without a header, a magnitude gives the axes away. Failing that, there must be no other numbers to choose from. */
export function columnsByContent(table: Table, options: ReadOptions): Columns {
  const time = writtenTime(table);
  if (time.length === 0) time.push(...table.where(table.isEpoch).slice(0, 1));
  let numeric = table.where((column) => table.isNumeric(column) && !time.includes(column));
  const count = options.axes.length;
  const spread = (columns: number[]): number[] =>
    [..."xyz"].map((axis) => columns[(columns.length === 3 ? "xyz" : options.axes).indexOf(axis)] ?? -1);
  const withCounter = (columns: Columns): Columns =>
    time.length === 0 && !columns.axes.includes(0) && table.isNumeric(0) && table.isCounter(0) && !table.isRowNumber(0)
      ? { ...columns, time: [0] }
      : columns;

  for (const size of new Set([3, count])) {
    for (let first = 0; first + size < numeric.length; first++) {
      const parts = numeric.slice(first, first + size);
      const total = numeric.slice(first + size).find((column) => table.isMagnitudeOf(column, parts));
      if (total !== undefined)
        return withCounter({ axes: spread(parts), time, ownMessages: parts[0] === 0 && total === size });
    }
  }
  const leadsWithCounter = time.length === 0 && numeric[0] === 0 && table.isCounter(0);
  if (leadsWithCounter && [4, count + 1].includes(numeric.length)) numeric = numeric.slice(1);
  const twoAxesAndMagnitude = numeric.length === 3 && table.isMagnitudeOf(numeric[2], numeric.slice(0, 2));
  if (twoAxesAndMagnitude) {
    throw recordingError(
      "The recording seems to hold two axes and their magnitude. Say which two in axes, or in replayColumns.",
    );
  }
  if (numeric.length === 3 || numeric.length === count) return withCounter({ axes: spread(numeric), time });
  throw recordingError(
    `The recording has ${numeric.length} columns of numbers, and no header that names x, y and z. ${SETTLE}`,
  );
}
