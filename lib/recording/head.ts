import { isDate, parseClockMs } from "./dates";
import { bare, parseNumeral } from "./numerals";

const SINCE_1970 = 6e8;

/** The first rows of a table, column by column. */
export class Head {
  readonly width: number;
  private readonly numbers: number[][];

  constructor(
    private readonly rows: string[][],
    decimalComma: boolean,
  ) {
    this.width = Math.max(...rows.map((cells) => cells.length));
    this.numbers = rows.map((cells) => cells.map((cell) => parseNumeral(bare(cell), decimalComma)));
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

  varies(column: number): boolean {
    const usual = this.rows[this.rows.length >> 1][column];
    return !this.most(this.rows, (row) => row[column] === usual, 0.85);
  }

  isWhole(column: number): boolean {
    return this.rows.every((row) => !/[.,]\d*[1-9]\d*z?$/i.test(row[column] ?? ""));
  }

  isWithin(column: number, lowest: number, below: number): boolean {
    return this.most(this.numbers, (row) => row[column] >= lowest && row[column] < below, 0.95);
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

  private most<T>(rows: T[], test: (row: T, index: number) => boolean, share = 0.7): boolean {
    return rows.filter(test).length >= share * rows.length;
  }
}
