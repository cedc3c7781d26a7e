import type { Vector } from "../signal/vector";
import { parseDateMs } from "./dates";
import { decimalsOf, parseNumeral } from "./numerals";
import { type Format, type Line, type Outcome, recordingError, type Unit } from "./row";

export const MISSING = 99999;
export const NOT_OBSERVED = 88888;
const COLUMN_LINE = /^\s*DATE\s+TIME\s+DOY\s/i;
const RADIANS_PER_ARC_MINUTE = Math.PI / (180 * 60);

export function looksLikeIaga(head: Line[]): boolean {
  return head.some(({ text }) => COLUMN_LINE.test(text));
}

/** IAGA-2002, in nT. H and E become x and y; H and D become H cos D and H sin D. Each joined file names its own columns. */
export class IagaFormat implements Format {
  readonly kind = "iaga";
  readonly units: Unit[] = ["nT", "nT", "nT"];
  columns: Format["columns"] = [];
  private elements: string[] | undefined;

  parse({ number, text, terminated }: Line): Outcome[] {
    const cells = text.replace("|", " ").trim().split(/\s+/);
    if (COLUMN_LINE.test(text)) return this.readColumns(number, cells);
    if (!this.elements || /^\s*([a-z#]|$)/i.test(text)) return [];

    const timeMs = parseDateMs(`${cells[0]} ${cells[1]}`, "dmy");
    const numbers = cells.slice(3).map((cell) => parseNumeral(cell, cell.includes(",")));
    const cut = !terminated && decimalsOf(cells[cells.length - 1]) < decimalsOf(cells[3] ?? "");
    if (cut || numbers.length !== this.elements.length || [timeMs, ...numbers].some(Number.isNaN)) return ["bad"];

    const element = (letter: string): number => numbers[this.elements!.indexOf(letter)] ?? NOT_OBSERVED;
    const polar = !this.elements.includes("X") && !this.elements.includes("E");
    const used = (this.elements.includes("X") ? ["X", "Y", "Z"] : ["H", polar ? "D" : "E", "Z"]).map(element);
    const values = used.map((value) => (isMark(value, NOT_OBSERVED) ? NaN : value)) as Vector;
    if (polar) {
      const angle = values[1] * RADIANS_PER_ARC_MINUTE;
      [values[0], values[1]] = [values[0] * Math.cos(angle), values[0] * Math.sin(angle)];
    }
    return used.some((value) => isMark(value, MISSING)) || values.every(Number.isNaN) ? ["gap"] : [{ values, timeMs }];
  }

  private readColumns(number: number, cells: string[]): [] {
    const elements = cells.slice(3).map((cell) => cell.slice(-1).toUpperCase());
    if (!["XY", "HE", "HD"].some((pair) => [...pair].every((letter) => elements.includes(letter)))) {
      throw recordingError(
        `Line ${number} of the recording names other elements than XYZ, HEZ or HDZ. Export it as one of these.`,
      );
    }
    this.elements = elements;
    const used = ["XYZ", "HEZ", "HDZ"].find((set) => elements.includes(set[0]) && elements.includes(set[1]))!;
    this.columns = [...used].map((letter, axis) => ["xyz"[axis], letter]);
    return [];
  }
}

/** Some writers fill the decimals with the same digit. */
export function isMark(value: number, mark: number): boolean {
  return Math.floor(value) === mark;
}
