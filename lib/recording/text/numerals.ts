import { unitOfWord } from "./units";

const ZERO = "0".charCodeAt(0);
/** A double holds whole numbers of this many digits exactly, so one division then rounds correctly. */
const EXACT_DIGITS = 15;
const POWERS_OF_TEN = Array.from({ length: EXACT_DIGITS }, (_, power) => Number(`1e${power}`));

const PLAIN = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;
const GROUPED_WITH_POINT = /^[+-]?[1-9]\d{0,2}([,' \u00a0\u202f\u2019]\d{3})+(\.\d+)?$/;
const GROUPED_WITH_COMMA = /^[+-]?[1-9]\d{0,2}([.' \u00a0\u202f\u2019]\d{3})+(,\d+)?$/;

/** NaN unless the whole cell is a number in the file's style. */
export function parseNumeral(cell: string, decimalComma: boolean): number {
  const plain = decimalComma ? NaN : parseDecimal(cell);
  return Number.isNaN(plain) ? parseStyled(cell, decimalComma) : plain;
}

/** Nearly every cell is such as -20.125, which this reads exactly as `Number` does, in a third of the time. NaN for any other. */
function parseDecimal(cell: string): number {
  if (cell.length > EXACT_DIGITS) return NaN;
  const start = cell[0] === "-" ? 1 : 0;
  let digits = 0;
  let point = -1;
  for (let at = start; at < cell.length; at++) {
    const digit = cell.charCodeAt(at) - ZERO;
    if (digit >= 0 && digit <= 9) digits = 10 * digits + digit;
    else if (cell[at] === "." && point < 0) point = at;
    else return NaN;
  }
  if (cell.length - start <= (point < 0 ? 0 : 1)) return NaN;
  return (start === 1 ? -digits : digits) / POWERS_OF_TEN[point < 0 ? 0 : cell.length - point - 1];
}

function parseStyled(cell: string, decimalComma: boolean): number {
  let text = cell;
  if (decimalComma || !PLAIN.test(text)) {
    text = text.replace(/^[\u2212\u2013]/, "-");
    if (decimalComma) {
      if (GROUPED_WITH_COMMA.test(text)) text = text.replace(/[^\d,+-]/g, "");
      else if (text.includes(".")) return NaN;
      text = text.replace(",", ".");
    } else if (GROUPED_WITH_POINT.test(text)) text = text.replace(/[^\d.+-]/g, "");
    if (!PLAIN.test(text)) return NaN;
  }
  const number = Number(text);
  return Number.isFinite(number) ? number : NaN;
}

export function isNumeral(cell: string): boolean {
  return !Number.isNaN(parseNumeral(cell, false)) || !Number.isNaN(parseNumeral(cell, true));
}

/** Cells such as "24,680" fit both styles. Where all are like that, `otherwise` decides whether a comma is decimal. */
export function usesDecimalComma(cells: string[], otherwise: boolean): boolean {
  const only = (decimalComma: boolean): number =>
    cells.filter(
      (cell) => !Number.isNaN(parseNumeral(cell, decimalComma)) && Number.isNaN(parseNumeral(cell, !decimalComma)),
    ).length;
  const lead = only(true) - only(false);
  const having = (mark: string): number => cells.filter((cell) => cell.includes(mark) && isNumeral(cell)).length;
  if (lead !== 0) return lead > 0;
  // With both marks about, the rarer one groups thousands, as in a time beside three axes.
  return having(".") > 0 ? having(",") > having(".") : otherwise && having(",") > 0;
}

export function decimalsOf(cell: string): number {
  return /[.,](\d*)$/.exec(cell)?.[1].length ?? 0;
}

/** A cell such as "20.1 µT", as its number and the word after it. */
export function splitUnit(cell: string): { numeral: string; word: string } {
  const match = cell.length < 60 ? /^(.*\d)\s*([a-zµμ]+)$/i.exec(cell) : null;
  return match && unitOfWord(match[2]) ? { numeral: match[1], word: match[2] } : { numeral: cell, word: "" };
}

export const bare = (cell: string): string => splitUnit(cell).numeral;
export const hasNumber = (cell: string | undefined): boolean => isNumeral(bare(cell ?? ""));
