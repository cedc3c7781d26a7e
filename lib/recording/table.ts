import { type Vector, vectorOf } from "../signal/vector";
import { chooseColumns, type Columns } from "./columns";
import { type DateOrder, isDate, parseDateMs } from "./dates";
import { namesAxes } from "./dialects/delimited";
import { filledWidth } from "./dialects/splitters";
import { Head } from "./head";
import { PRODUCERS, readName, unitsOf } from "./names";
import { bare, decimalsOf, parseNumeral, splitUnit, usesDecimalComma } from "./numerals";
import {
  type Cells,
  type Dialect,
  type Entry,
  type Format,
  type Line,
  type Outcome,
  type ReadOptions,
  recordingError,
  type Unit,
} from "./row";
import { timeCell, withFraction } from "./time-columns";
import { type TimeReader, timeReaderFor } from "./times";
import { scaleOf, unitInTitles, unitOfWord } from "./units";

/** After so many rows, a value shorter than all of them is taken to be cut. */
const ROWS_TO_KNOW_DECIMALS = 20;
const MESSAGE = /^(?=.*[a-z]{3})[\w .,:;!?'()/*=%°>[\]-]+$/i;
const NO_VALUE = /^\W*(nan|inf|null|none|err|error|ovf|unavailable|unknown)\W*$/i;

/** Where sensors take turns in one table, the words that mark the others' rows. */
function foreignTagsIn(rows: string[][]): [column: number, tag: string][] {
  return (rows[0] ?? []).flatMap((_, column) => {
    const tags = [...new Set(rows.map((cells) => cells[column]))].filter((cell) => /^[a-z]\S*$/i.test(cell ?? ""));
    const foreign = tags.filter((tag) => readName(tag).foreign);
    return foreign.length < tags.length ? foreign.map((tag): [number, string] => [column, tag]) : [];
  });
}

/** Rows of cells in any dialect, and the roles that their columns have. */
export class Table implements Format {
  readonly kind: Format["kind"];
  readonly units: Unit[] | undefined;
  readonly ownMessages: boolean;
  readonly columns: Format["columns"];
  private readonly roles: Columns;
  private readonly decimalComma: boolean;
  private readonly readTime: TimeReader | undefined;
  private readonly lastUsed: number;
  /** For each column, the words that readings have in it. Undefined where they have numbers. */
  private readonly usual: (Set<string> | undefined)[];
  private readonly foreignTags: [column: number, tag: string][];
  private decimals = { rows: 0, fewest: Infinity, most: 0 };

  constructor(
    private readonly dialect: Dialect,
    order: DateOrder,
    private readonly options: ReadOptions,
  ) {
    const { headings, widths, titles } = dialect;
    this.foreignTags = foreignTagsIn(dialect.rows);
    const rows = dialect.rows.filter((cells) => !this.isForeign(cells));
    const names = headings.map(readName);
    const named = names.some(({ axis }) => axis);
    if (rows.length === 0)
      throw recordingError("The recording has no whole reading. Check that replayFile is the right file.");
    if (named && widths && headings.length < widths.least && !options.replayColumns) {
      throw recordingError(
        `The recording's header has ${headings.length} columns and its rows have ${widths.least}. Name the columns in replayColumns.`,
      );
    }
    const inThousands =
      names.some(({ unit }) => unit === "nT" || unit === "counts") && !titles.some((title) => title.includes(";"));
    this.decimalComma = usesDecimalComma(rows.flat().map(bare), !inThousands);
    const head = new Head(rows, this.decimalComma);
    const found = chooseColumns(dialect.kind, names, head, options);
    const time = found.time.fraction ? found.time : withFraction(found.time, names, head);
    const { axes } = (this.roles = { ...found, time });
    const timeColumns = [...time.parts, ...(time.fraction ? [time.fraction.column] : [])];
    const producer = PRODUCERS.find(({ heading }) => headings.some((each) => heading.test(each)));
    const shown = (column: number): string => headings[column]?.slice(0, 60) || `#${column + 1}`;

    this.kind = dialect.kind;
    this.lastUsed = Math.max(...axes, ...timeColumns);
    this.columns = [
      ...timeColumns.map((column) => ["time", shown(column)]),
      ...axes.flatMap((column, axis) => (column < 0 ? [] : [["xyz"[axis], shown(column)]])),
    ] as Format["columns"];
    this.units = unitsOf(
      axes.map((column) => unitOfWord(splitUnit(rows[0][column] ?? "")[1]) ?? names[column]?.unit),
      unitInTitles(titles) ?? producer?.unit,
    );
    this.ownMessages = found.ownMessages ?? /(^|,)(x,)?(y,)?(z,)?magnitude(,|$)/.test(headings.join());
    this.usual = head
      .where(() => true)
      .map((column) =>
        head.isNumeric(column) || timeColumns.includes(column)
          ? undefined
          : new Set(rows.map((cells) => cells[column])),
      );
    if (time.parts.length === 0) return;
    // A count since boot is dated by a column of dates, where there is one.
    const startMs = parseDateMs(rows[0].find(isDate) ?? "", order) || options.startMs;
    const zone = time.parts.some((column) => names[column]?.words.some((word) => /^(utc|gmt)$/.test(word)))
      ? "UTC"
      : options.replayTimeZone;
    const hints = { unitMs: time.unitMs ?? producer?.timeUnitMs, decimalComma: this.decimalComma, order, zone };
    this.readTime = timeReaderFor(
      rows.map((cells) => timeCell(this.roles.time, cells)),
      hints,
      { ...options, startMs },
    );
  }

  parse(line: Line): Outcome[] {
    const outcomes: Outcome[] = [];
    for (const cells of this.dialect.cellsOf(line)) {
      const outcome = cells === "bad" ? cells : this.outcomeOf(cells, line);
      if (outcome) outcomes.push(outcome);
    }
    return outcomes;
  }

  finish(): Outcome[] {
    return this.dialect.finish?.() ?? [];
  }

  timeOf(cells: string[]): number | undefined {
    const { fraction } = this.roles.time;
    const timeMs = this.readTime?.(timeCell(this.roles.time, cells));
    return fraction
      ? timeMs! + fraction.unitMs * parseNumeral(cells[fraction.column] ?? "", this.decimalComma)
      : timeMs;
  }

  /** Undefined for a row that was never a reading. */
  outcomeOf(cells: Cells, { number, terminated }: Line): Outcome | undefined {
    const { axes } = this.roles;
    const { widths } = this.dialect;
    if (this.isForeign(cells)) return undefined;
    const values = vectorOf((axis) => (axes[axis] < 0 ? NaN : this.valueOf(cells[axes[axis]] ?? "", axis)));
    const fits = !widths || (cells.length >= widths.least && filledWidth(cells) <= widths.most);
    if (!fits || values.some((value, axis) => axes[axis] >= 0 && Number.isNaN(value)))
      return this.otherRow(number, cells, values);
    const entry: Entry = { values, timeMs: this.timeOf(cells), lost: cells.lost };
    const endsLine = this.kind !== "json" && cells.length === this.lastUsed + 1;
    return Number.isNaN(entry.timeMs) || (endsLine && this.isCut(cells[this.lastUsed], terminated)) ? "bad" : entry;
  }

  private isForeign(cells: string[]): boolean {
    return this.foreignTags.some(([column, tag]) => cells[column] === tag);
  }

  /** In the column's unit. Some programs choose a unit for each value. */
  private valueOf(cell: string, axis: number): number {
    const plain = parseNumeral(cell, this.decimalComma);
    if (!Number.isNaN(plain) || !this.units) return plain;
    const [numeral, word] = splitUnit(cell);
    const unit = unitOfWord(word);
    return unit
      ? parseNumeral(numeral, this.decimalComma) *
          (scaleOf(unit, axis, this.options) / scaleOf(this.units[axis], axis, this.options))
      : NaN;
  }

  private otherRow(number: number, cells: string[], values: Vector): Outcome | undefined {
    const { axes } = this.roles;
    if (namesAxes(cells, 2)) {
      const names = axes.map((column) => readName(cells[column] ?? ""));
      const units = unitsOf(names.map(({ unit }) => unit));
      if (names.every(({ axis }, at) => axes[at] < 0 || axis === "xyz"[at]) && String(units) === String(this.units))
        return undefined;
      throw recordingError(
        `Line ${number} of the recording is a header for other columns or units. Split the file there.`,
      );
    }
    if (!values.every(Number.isNaN)) return "bad";
    const axisCells = axes.map((column) => cells[column] ?? "");
    if (axisCells.some((cell) => NO_VALUE.test(cell))) return "bad";
    // An event, or another sensor's row, has something that no reading has. One word in place of a number is damage.
    const isNew = (cell: string, column: number): boolean => {
      const usual = this.usual[column];
      if (cell === "" || [...(usual ?? [])].some((known) => known?.startsWith(cell))) return false;
      return (
        (usual?.size === 1 && usual.has("")) ||
        column >= this.usual.length ||
        (MESSAGE.test(cell) && (usual !== undefined || cell.includes(" ")) && !/^\W*\d/.test(cell))
      );
    };
    const isOtherObject =
      this.kind === "json" &&
      axisCells.every((cell) => cell === "") &&
      cells.every((cell, column) => cell === "" || this.roles.time.parts.includes(column));
    return cells.some(isNew) || isOtherObject ? undefined : "bad";
  }

  /** A last line that stops inside its last number still parses. It shows by having fewer decimals than any before it. */
  private isCut(cell: string, terminated: boolean): boolean {
    const decimals = decimalsOf(/\d$/.test(cell) ? cell : bare(cell));
    const { rows, fewest, most } = this.decimals;
    this.decimals = { rows: rows + 1, fewest: Math.min(fewest, decimals), most: Math.max(most, decimals) };
    const known = rows >= ROWS_TO_KNOW_DECIMALS || (rows >= 2 && fewest === most);
    return !terminated && (/[.,]$/.test(cell) || (known && decimals < fewest));
  }
}
