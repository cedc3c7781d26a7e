import { isDate } from "../dates";
import { axisIndexes, readName } from "../names";
import { bare, isNumeral } from "../numerals";
import { type Cells, type Dialect, type Line, recordingError } from "../row";
import { filledWidth, type Splitter, splitterFor } from "./splitters";
import { type Unwrapper, withStamp } from "./wrapping";

/** A spreadsheet's error, such as #N/A or #REF!, starts a bad row and not a comment. */
const COMMENT = /^\s*("?#(?!N\/A|[A-Z/0]+[!?])|\/\/|%)/;
const EMPTY = /^[\s,;|"\x1a]*$/; // eslint-disable-line no-control-regex
const hasNumber = (cell: string | undefined): boolean => isNumeral(bare(cell ?? ""));

function commonest(values: number[]): number {
  const times = (value: number): number => values.filter((other) => other === value).length;
  return [...new Set(values)].sort((a, b) => times(b) - times(a) || b - a)[0];
}

function holdsData(cells: string[]): boolean {
  const values = cells.filter((cell) => hasNumber(cell) || isDate(cell));
  return values.length >= Math.min(3, cells.filter(Boolean).length / 3) && cells.some(hasNumber);
}

export function namesAxes(cells: string[], least: number): boolean {
  return (
    !cells.some((cell) => hasNumber(cell) || /\d:\d\d/.test(cell)) &&
    new Set(cells.map((cell) => readName(cell).axis).filter(Boolean)).size >= least
  );
}

/** Text in columns, with or without a header: CSV, runMag's CSV, and what the csv node saves. */
export class Delimited implements Dialect {
  readonly kind = "delimited";
  readonly headings: string[];
  readonly titles: string[];
  readonly rows: string[][];
  readonly widths: { least: number; most: number };
  private readonly split: Splitter;
  private readonly firstDataLine: number;
  /** Titles and headings, which joined files and the csv node repeat. */
  private readonly preamble: Set<string>;

  constructor(
    head: Line[],
    private readonly unwrap: Unwrapper,
  ) {
    const lines = head.map(({ number, text }) => ({ number, ...unwrap(text) })).filter(({ body }) => !EMPTY.test(body));
    const isCandidate = ({ body }: (typeof lines)[number]): boolean => /\d/.test(body) && !COMMENT.test(body);
    const candidates = lines.filter(isCandidate);
    this.split = splitterFor(candidates.slice(candidates.length >> 1).map(({ body }) => body));
    const split = lines.map((line) => ({ ...line, cells: this.split(line.body.replace(/^\s*(#|\/\/|%)\s*/, "")) }));
    const numbered = split.filter((line) => isCandidate(line) && holdsData(line.cells));
    if (numbered.length === 0)
      throw recordingError("The recording has no rows of numbers. Check that replayFile is the right file.");
    const wholeOf = (data: typeof split): typeof split => {
      const width = commonest(data.map(({ cells }) => filledWidth(cells)));
      return data.filter(({ cells }) => filledWidth(cells) === width);
    };

    const [usual] = wholeOf(numbered);
    const above = split.filter(
      ({ number, cells }) => number < usual.number && filledWidth(cells) >= Math.min(filledWidth(usual.cells), 2),
    );
    const isWords = ({ body, cells }: (typeof split)[number]): boolean =>
      !COMMENT.test(body) &&
      filledWidth(cells) === filledWidth(usual.cells) &&
      cells.every((cell) => /^([^\d]|$)/.test(cell) && !hasNumber(cell));
    const header =
      [3, 2, 1].map((least) => above.findLast(({ cells }) => namesAxes(cells, least))).find(Boolean) ??
      above.findLast(isWords);
    const below = split.find(({ number }) => header && number > header.number);
    const units =
      below &&
      below.number < numbered[numbered.length - 1].number &&
      !below.cells.some((cell) => hasNumber(cell) || isDate(cell)) &&
      below.cells.length > 1
        ? below.cells
        : [];
    const headings = header?.cells.map((cell, column) => `${cell} ${units[column] ?? ""}`.trim()) ?? [];
    // Where several sensors share a table, only some rows have the field.
    const axis = axisIndexes(headings.map(readName))?.find((column) => column >= 0) ?? -1;
    const withField = numbered.filter(({ cells }) => hasNumber(cells[axis]));
    const whole = wholeOf(withField.length > 0 ? withField : numbered);
    const stamps = whole[0].stamp === undefined ? 0 : 1;
    const width = filledWidth(whole[0].cells);

    this.headings = header ? withStamp(stamps ? "time" : undefined, headings.slice(0, filledWidth(headings))) : [];
    this.widths = { least: stamps + width, most: stamps + Math.max(width, filledWidth(headings)) };
    this.rows = whole.map(({ stamp, cells }) => withStamp(stamp, cells));
    const looksLikeRow = (line: (typeof split)[number]): boolean =>
      isCandidate(line) &&
      ((/^\W*\d/.test(line.body) && holdsData(line.cells)) || /(\d\.\d+\W+){2}\d|\d:\d\d:\d.*\d\.\d/.test(line.body));
    const first = header ? numbered.find(({ number }) => number > header.number) : split.find(looksLikeRow);
    this.firstDataLine = Math.min(
      whole[0].number,
      first?.number ?? Infinity,
      header && units.length === 0 ? header.number + 1 : Infinity,
    );
    this.titles = lines
      .filter(({ number }) => number < Math.max(this.firstDataLine, first?.number ?? 0))
      .map(({ body }) => body.trim())
      .filter((text, at) => lines[at].number < this.firstDataLine || COMMENT.test(text));
    this.preamble = new Set(this.titles);
  }

  cellsOf({ number, text }: Line): (Cells | "bad")[] {
    const { stamp, body, cut } = this.unwrap(text);
    if (number < this.firstDataLine || EMPTY.test(body) || COMMENT.test(body) || this.preamble.has(body.trim()))
      return [];
    return [cut && /\d/.test(body) ? "bad" : withStamp(stamp, this.split(body))];
  }
}
