import type { Vector } from "../../signal/vector";
import type { Columns } from "../format";
import { type Line, type Parser, recordingError, type Sink } from "../row";
import { parseDateMs } from "../text/dates";
import { decimalsOf, parseNumeral } from "../text/numerals";

export const MISSING = 99999;
export const NOT_OBSERVED = 88888;
export const COLUMN_LINE = /^\s*DATE\s+TIME\s+DOY\s/i;
const RADIANS_PER_ARC_MINUTE = Math.PI / (180 * 60);
/** The elements that give x, y and z, in order of preference. */
const ELEMENT_SETS = ["XYZ", "HEZ", "HDZ"];

/** Some writers fill the decimals with the same digit. */
const isMark = (value: number, mark: number): boolean => Math.floor(value) === mark;

/** IAGA-2002, in nT. H and E become x and y; H and D become H cos D and H sin D. Each joined file names its own columns. */
export class IagaParser implements Parser {
  private header: { elements: string[]; used: string } | undefined;

  get shown(): Columns["shown"] {
    return [...(this.header?.used ?? "")].map((letter, axis) => ["xyz"[axis], letter]);
  }

  parse({ number, text, terminated }: Line, sink: Sink): void {
    const cells = text.replace("|", " ").trim().split(/\s+/);
    if (COLUMN_LINE.test(text)) return this.readHeader(number, cells);
    if (!this.header || /^\s*([a-z#]|$)/i.test(text)) return;
    const { elements, used } = this.header;
    const timeMs = parseDateMs(`${cells[0]} ${cells[1]}`, "dmy");
    const numbers = cells.slice(3).map((cell) => parseNumeral(cell, cell.includes(",")));
    const isCut = !terminated && decimalsOf(cells[cells.length - 1]) < decimalsOf(cells[3] ?? "");
    if (isCut || numbers.length !== elements.length || [timeMs, ...numbers].some(Number.isNaN)) return sink.skip("bad");

    const written = [...used].map((letter) => numbers[elements.indexOf(letter)] ?? NOT_OBSERVED);
    const [first, second, z] = written.map((value) => (isMark(value, NOT_OBSERVED) ? NaN : value));
    const angle = second * RADIANS_PER_ARC_MINUTE;
    const values: Vector = used === "HDZ" ? [first * Math.cos(angle), first * Math.sin(angle), z] : [first, second, z];
    if (written.some((value) => isMark(value, MISSING)) || values.every(Number.isNaN)) sink.skip("gap");
    else sink.entry({ values, timeMs });
  }

  finish(): void {
    // Each record is whole on its own line.
  }

  private readHeader(number: number, cells: string[]): void {
    const elements = cells.slice(3).map((cell) => cell.slice(-1).toUpperCase());
    const used = ELEMENT_SETS.find((set) => elements.includes(set[0]) && elements.includes(set[1]));
    if (!used)
      throw recordingError(
        `Line ${number} of the recording names other elements than XYZ, HEZ or HDZ. Export it as one of these.`,
      );
    this.header = { elements, used };
  }
}
