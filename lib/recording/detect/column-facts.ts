import { differences, quantile } from "../../signal/statistics";
import { isDate, parseClockMs } from "../text/dates";
import { bare, parseNumeral } from "../text/numerals";
import { COPY_CORRELATION, SHARE, STEADY_STEP_RATIO } from "./tuning";

/** A count from here up is a time since 1970, in seconds or a finer unit. */
const SINCE_1970 = 6e8;
const LEAST_STEPS = 7;

/** What the first rows of a table show of each column. Each fact holds for most rows, since some may be damaged. */
export class ColumnFacts {
  readonly width: number;
  readonly numbers: number[][];

  constructor(
    readonly rows: string[][],
    decimalComma: boolean,
  ) {
    this.width = Math.max(...rows.map((cells) => cells.length));
    this.numbers = rows.map((cells) => cells.map((cell) => parseNumeral(bare(cell), decimalComma)));
  }

  where(test: (column: number) => unknown): number[] {
    return [...Array(this.width).keys()].filter(test);
  }

  readonly isNumeric = (column: number): boolean => inMost(this.numbers, (row) => Number.isFinite(row[column]));
  readonly isDate = (column: number): boolean => inMost(this.rows, (row) => isDate(row[column] ?? ""));
  readonly isClock = (column: number): boolean =>
    inMost(this.rows, (row) => !Number.isNaN(parseClockMs(row[column] ?? "")));
  readonly isEpoch = (column: number): boolean => inMost(this.numbers, (row) => row[column] > SINCE_1970);
  /** It has the colons of a time, in a known form or not. */
  readonly hasColons = (column: number): boolean => inMost(this.rows, (row) => /\d:\d\d/.test(row[column] ?? ""));

  /** It rises in even steps, as a time or a row number does and a field does not. */
  risesSteadily(column: number): boolean {
    const steps = differences(this.numbers.map((row) => row[column]));
    // A count is usually first. Anywhere else, a few rises may be chance.
    if (column > 0 && steps.length < LEAST_STEPS) return false;
    const rising = steps.filter((step) => step > 0);
    return (
      rising.length >= SHARE.rising * steps.length &&
      quantile(rising, 0.75) <= STEADY_STEP_RATIO * quantile(rising, 0.25)
    );
  }

  varies(column: number): boolean {
    const usual = this.rows[this.rows.length >> 1][column];
    return !inMost(this.rows, (row) => row[column] === usual, SHARE.constant);
  }

  isWhole(column: number): boolean {
    return this.rows.every((row) => !/[.,]\d*[1-9]\d*z?$/i.test(row[column] ?? ""));
  }

  isWithin(column: number, lowest: number, below: number): boolean {
    return inMost(this.numbers, (row) => row[column] >= lowest && row[column] < below, SHARE.inRange);
  }

  isRowNumber(column: number): boolean {
    return inMost(this.numbers, (row, index) => index === 0 || row[column] === this.numbers[index - 1][column] + 1);
  }

  isMagnitudeOf(column: number, parts: number[]): boolean {
    return inMost(
      this.numbers,
      (row) => Math.abs(Math.hypot(...parts.map((part) => row[part])) / row[column] - 1) < 2e-3,
    );
  }

  /** These columns hold the same vector as those, in another unit. */
  isScaledCopyOf(columns: number[], parts: number[]): boolean {
    return inMost(this.numbers, (row) => {
      const [copy, original] = [columns, parts].map((each) => each.map((column) => row[column]));
      const product = copy.reduce((sum, value, at) => sum + value * original[at], 0);
      return product / (Math.hypot(...copy) * Math.hypot(...original)) > COPY_CORRELATION;
    });
  }
}

function inMost<T>(rows: T[], test: (row: T, index: number) => boolean, fraction = SHARE.usual): boolean {
  return rows.filter(test).length >= fraction * rows.length;
}
