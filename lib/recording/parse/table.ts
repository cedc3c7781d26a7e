import type { Vector } from "../../signal/vector";
import type { Columns, Format } from "../format";
import { type Entry, type Line, recordingError, type Sink, type Skip } from "../row";
import { SensorFilter } from "../sensors";
import { namesAxes, readName, unitsOf } from "../text/names";
import { parseNumeral, splitUnit } from "../text/numerals";
import { scaleOf, unitOfWord } from "../text/units";
import { CutDetector } from "./cut-detector";
import { filledWidth } from "./splitters";
import { timeCell, type TimeReader, timeReaderFor } from "./times";

const MESSAGE = /^(?=.*[a-z]{3})[\w .,:;!?'()/*=%°>[\]-]+$/i;
const NO_VALUE = /^\W*(nan|inf|null|none|err|error|ovf|unavailable|unknown)\W*$/i;
/** Beyond these, in °C, a value is a logger's mark for a failed thermometer. */
const TEMPERATURES = { lowest: -90, highest: 150 };

/** Reads rows of cells, in any layout, by the meaning of their columns. */
export class Table {
  private readonly readTime: TimeReader | undefined;
  private readonly sensors: SensorFilter | undefined;
  private readonly cuts = new CutDetector();
  private readonly lastUsed: number;

  constructor(
    private readonly kind: Format["kind"] | "long",
    private readonly columns: Columns,
    private readonly cycleCounts: Vector,
  ) {
    const { axes, time, timeForm, decimalComma, sensor } = columns;
    this.readTime = timeForm && timeReaderFor(timeForm, decimalComma);
    this.sensors = sensor && new SensorFilter(sensor);
    this.lastUsed = Math.max(...axes, ...time.parts, time.fraction?.column ?? -1);
  }

  read(cells: string[], line: Line, sink: Sink, lost?: number): void {
    const { foreignTags, sensor } = this.columns;
    if (foreignTags.length > 0 && foreignTags.some(({ column, tag }) => cells[column] === tag)) return;
    const values = this.valuesOf(cells);
    if (!this.isWhole(cells, values)) {
      const reason = this.explain(cells, values, line);
      return reason && sink.skip(reason);
    }
    const whose = sensor ? this.sensors!.whose(cells[sensor.column] ?? "") : "own";
    if (whose === "other") return sink.otherSensor(cells[sensor!.column]);
    const entry: Entry = { values, timeMs: this.timeOf(cells), lost };
    if (whose === "bad" || Number.isNaN(entry.timeMs) || this.isCut(cells, line)) return sink.skip("bad");
    this.addExtras(entry, cells);
    sink.entry(entry);
  }

  timeOf(cells: string[]): number | undefined {
    if (!this.readTime) return undefined;
    const { time } = this.columns;
    const timeMs = this.readTime(timeCell(time, cells));
    return time.fraction ? timeMs + time.fraction.unitMs * this.numberIn(cells, time.fraction.column) : timeMs;
  }

  private numberIn(cells: string[], column: number): number {
    return column < 0 ? NaN : parseNumeral(cells[column] ?? "", this.columns.decimalComma);
  }

  private valuesOf(cells: string[]): Vector {
    const { axes, fallbackAxes } = this.columns;
    const used = fallbackAxes && axes.every((column) => !cells[column]) ? fallbackAxes : axes;
    return [this.valueIn(cells, used[0], 0), this.valueIn(cells, used[1], 1), this.valueIn(cells, used[2], 2)];
  }

  /** In the column's unit. Some programs choose a unit for each value. */
  private valueIn(cells: string[], column: number, axis: number): number {
    const plain = this.numberIn(cells, column);
    const { units, unitColumn, decimalComma } = this.columns;
    if (!units || (!Number.isNaN(plain) && unitColumn === undefined)) return plain;
    const { numeral, word } = splitUnit(cells[column] ?? "");
    const named = word || cells[unitColumn ?? -1];
    if (!named) return plain;
    const unit = unitOfWord(named);
    const cycleCount = this.cycleCounts[axis];
    return unit
      ? parseNumeral(numeral, decimalComma) * (scaleOf(unit, cycleCount) / scaleOf(units[axis], cycleCount))
      : NaN;
  }

  private isWhole(cells: string[], values: Vector): boolean {
    const { axes, widths } = this.columns;
    for (let axis = 0; axis < 3; axis++) if (axes[axis] >= 0 && Number.isNaN(values[axis])) return false;
    return !widths || (cells.length >= widths.least && filledWidth(cells) <= widths.most);
  }

  private isCut(cells: string[], { terminated }: Line): boolean {
    return (
      this.kind !== "json" && cells.length === this.lastUsed + 1 && this.cuts.isCut(cells[this.lastUsed], terminated)
    );
  }

  private addExtras(entry: Entry, cells: string[]): void {
    const { lost, humFiltered, temperature } = this.columns;
    const lostCount = this.numberIn(cells, lost);
    if (Number.isSafeInteger(lostCount) && lostCount >= 0) entry.lost = lostCount;
    if (this.numberIn(cells, humFiltered) === 1) entry.humFiltered = true;
    const degrees = this.numberIn(cells, temperature.column);
    const celsius = temperature.fahrenheit ? (degrees - 32) / 1.8 : degrees;
    if (celsius > TEMPERATURES.lowest && celsius < TEMPERATURES.highest) entry.temperature = celsius;
  }

  /** Why a row has no reading. Undefined for a header that is repeated. */
  private explain(cells: string[], values: Vector, line: Line): Skip | undefined {
    const { axes, time } = this.columns;
    if (namesAxes(cells, 2)) return this.checkHeader(cells, line);
    const axisCells = axes.map((column) => cells[column] ?? "");
    if (!values.every(Number.isNaN) || axisCells.some((cell) => NO_VALUE.test(cell))) return "bad";
    const isOtherObject =
      this.kind === "json" && cells.every((cell, column) => cell === "" || time.parts.includes(column));
    return isOtherObject || cells.some((cell, column) => this.isUnusual(cell, column)) ? "message" : "bad";
  }

  private checkHeader(cells: string[], { number }: Line): undefined {
    const { axes, units } = this.columns;
    const names = axes.map((column) => readName(cells[column] ?? ""));
    const sameAxes = names.every(({ axis }, at) => axes[at] < 0 || axis === "xyz"[at]);
    if (sameAxes && String(unitsOf(names.map(({ unit }) => unit))) === String(units)) return undefined;
    throw recordingError(
      `Line ${number} of the recording is a header for other columns or units. Split the file there.`,
    );
  }

  /** An event, or another sensor's row, has something that no reading has. One word in place of a number is damage. */
  private isUnusual(cell: string, column: number): boolean {
    const { usualWords } = this.columns;
    const usual = usualWords[column];
    if (cell === "" || usual?.some((known) => known?.startsWith(cell))) return false;
    if (column >= usualWords.length || (usual?.length === 1 && usual[0] === "")) return true;
    return MESSAGE.test(cell) && (usual !== undefined || cell.includes(" ")) && !/^\W*\d/.test(cell);
  }
}
