import { vectorOf } from "../vector";
import { filledWidth, type Splitter, splitterFor } from "./cells";
import { type Columns, columnsByContent, columnsByName, columnsByRole, Table } from "./columns";
import { type DateOrder, isDate, parseDateMs } from "./dates";
import { readName, scalesOf } from "./names";
import { decimalsOf, isNumeral, parseNumeral, usesDecimalComma } from "./numerals";
import { type Format, type Line, type Outcome, type ReadOptions, recordingError } from "./row";
import { type TimeReader, timeReaderFor } from "./times";
import { scaleOfWord } from "./units";

/** A spreadsheet's error, such as #N/A or #REF!, starts a bad row and not a comment. */
const COMMENT = /^\s*("?#(?!N\/A|[A-Z/0]+[!?])|\/\/|%)/;
const EMPTY = /^[\s,;|"\x1a]*$/; // eslint-disable-line no-control-regex
/** After so many rows, a value shorter than all of them is taken to be cut. */
const ROWS_TO_KNOW_DECIMALS = 20;

function commonest(values: number[]): number {
  const times = (value: number): number => values.filter((other) => other === value).length;
  return [...new Set(values)].sort((a, b) => times(b) - times(a) || b - a)[0];
}

function holdsData(cells: string[]): boolean {
  return (
    cells.filter((cell) => isNumeral(cell) || isDate(cell)).length >= Math.max(1, filledWidth(cells) / 3) &&
    cells.some(isNumeral)
  );
}

function namesAxes(cells: string[], least: number): boolean {
  return !cells.some(isNumeral) && new Set(cells.map((cell) => readName(cell).axis).filter(Boolean)).size >= least;
}

/** A unit that a title states, such as "Field in nT". Single letters are too easily something else. */
function scaleInTitles(titles: string[]): number | undefined {
  const words =
    titles
      .join(" ")
      .replace(/[µμ]/g, "u")
      .toLowerCase()
      .match(/\b(ut|nt|(micro|nano)tesla|(milli)?gauss)\b/g) ?? [];
  const scales = new Set(words.map(scaleOfWord));
  return scales.size === 1 ? [...scales][0] : undefined;
}

/** Text in columns, with or without a header: CSV, runMag's CSV, and what the csv node saves. */
export class DelimitedFormat implements Format {
  scales: Format["scales"];
  ownMessages: boolean | undefined;
  private readonly split: Splitter;
  private readonly columns: Columns;
  private readonly decimalComma: boolean;
  private readonly readTime: TimeReader | undefined;
  private readonly widths: { least: number; most: number };
  private readonly firstDataLine: number;
  /** Titles and headings, which joined files and the csv node repeat. */
  private readonly preamble: Set<string>;
  private readonly lastUsed: number;
  private decimals = { rows: 0, fewest: Infinity, most: 0 };

  constructor(head: Line[], order: DateOrder, options: ReadOptions) {
    const lines = head.filter(({ text }) => !EMPTY.test(text));
    const candidates = lines.filter(({ text }) => /\d/.test(text) && !COMMENT.test(text));
    this.split = splitterFor(candidates.slice(candidates.length >> 1).map(({ text }) => text));
    const cellsOf = ({ text }: Line): string[] => this.split(text.replace(/^\s*(#|\/\/|%)\s*/, ""));
    const data = candidates.filter((line) => holdsData(cellsOf(line)));
    if (data.length === 0)
      throw recordingError("The recording has no rows of numbers. Check that replayFile is the right file.");
    const width = commonest(data.map((line) => filledWidth(cellsOf(line))));
    const whole = data.filter((line) => filledWidth(cellsOf(line)) === width);

    const above = lines.filter(({ number }) => number < whole[0].number);
    const header = [3, 2, 1]
      .map((least) =>
        above.findLast((line) => namesAxes(cellsOf(line), least) && filledWidth(cellsOf(line)) >= Math.min(width, 2)),
      )
      .find(Boolean);
    const below = above.find(
      ({ number }) => header && number > header.number && !data.some((line) => line.number === number),
    );
    const headings = header
      ? cellsOf(header).map((cell, column) => `${cell} ${(below && cellsOf(below)[column]) ?? ""}`)
      : [];
    const names = headings.map(readName);
    const headerWidth = header ? filledWidth(cellsOf(header)) : 0;
    if (header && headerWidth < width && !options.replayColumns) {
      throw recordingError(
        `The recording's header has ${headerWidth} columns and its rows have ${width}. Name the columns in replayColumns.`,
      );
    }
    this.widths = { least: width, most: Math.max(width, headerWidth) };
    const looksLikeRow = (line: Line): boolean => (header ? line.number > header.number : /^\W*\d/.test(line.text));
    this.firstDataLine = Math.min(whole[0].number, data.find(looksLikeRow)?.number ?? Infinity);
    const preamble = lines.filter(({ number }) => number < this.firstDataLine);
    this.preamble = new Set(preamble.map(({ text }) => text.trim()));

    const rows = whole.map(cellsOf);
    const statesNanotesla = names.some(({ scale }) => scale === scaleOfWord("nt"));
    this.decimalComma = usesDecimalComma(rows.flat(), !statesNanotesla || whole[0].text.includes(";"));
    const table = new Table(rows, this.decimalComma);
    if (options.replayColumns) this.columns = columnsByRole(options.replayColumns, table);
    else this.columns = header ? columnsByName(names, table) : columnsByContent(table, options);
    const { axes, time, timeUnitMs } = this.columns;
    this.lastUsed = Math.max(...axes, ...time);
    this.scales = scalesOf(names, axes, scaleInTitles(preamble.map(({ text }) => text)));
    this.ownMessages =
      this.columns.ownMessages ?? /(^|,)(x,)?(y,)?(z,)?magnitude(,|$)/.test(headings.map((cell) => cell.trim()).join());

    // A count since boot is dated by a column of dates, where there is one.
    const dateMs = parseDateMs(rows[0].find(isDate) ?? "", order);
    const hints = { unitMs: timeUnitMs, decimalComma: this.decimalComma, order };
    const timeCells = rows.map((cells) => this.timeCell(cells));
    if (time.length > 0)
      this.readTime = timeReaderFor(timeCells, hints, { ...options, startMs: dateMs || options.startMs });
  }

  parse({ number, text, terminated }: Line): Outcome[] {
    if (number < this.firstDataLine || EMPTY.test(text)) return [];
    const cells = this.split(text);
    const { axes } = this.columns;
    const values = vectorOf((axis) =>
      axes[axis] < 0 ? NaN : parseNumeral(cells[axes[axis]] ?? "", this.decimalComma),
    );
    const fits = cells.length >= this.widths.least && filledWidth(cells) <= this.widths.most;
    if (!fits || COMMENT.test(text) || values.some((value, axis) => axes[axis] >= 0 && Number.isNaN(value))) {
      return this.otherLine(number, text, cells);
    }
    const timeMs = this.readTime?.(this.timeCell(cells));
    if (Number.isNaN(timeMs) || (cells.length === this.lastUsed + 1 && this.isCut(cells[this.lastUsed], terminated)))
      return ["bad"];
    return [{ values, timeMs }];
  }

  private timeCell(cells: string[]): string {
    return this.columns.time.map((column) => cells[column] ?? "").join(" ");
  }

  private otherLine(number: number, text: string, cells: string[]): Outcome[] {
    if (COMMENT.test(text) || this.preamble.has(text.trim())) return [];
    if (!namesAxes(cells, 2)) return ["bad"];
    const sameAxes = this.columns.axes.every(
      (column, axis) => column < 0 || readName(cells[column] ?? "").axis === "xyz"[axis],
    );
    const scales = scalesOf(cells.map(readName), this.columns.axes);
    if (sameAxes && String(scales) === String(this.scales)) return [];
    throw recordingError(
      `Line ${number} of the recording is a header for other columns or units. Split the file there.`,
    );
  }

  /** A last line that stops inside its last number still parses. It shows by having fewer decimals than any before it. */
  private isCut(cell: string, terminated: boolean): boolean {
    const decimals = decimalsOf(cell);
    const { rows, fewest, most } = this.decimals;
    this.decimals = { rows: rows + 1, fewest: Math.min(fewest, decimals), most: Math.max(most, decimals) };
    const known = rows >= ROWS_TO_KNOW_DECIMALS || (rows >= 2 && fewest === most);
    return !terminated && (/[.,]$/.test(cell) || (known && decimals < fewest));
  }
}
