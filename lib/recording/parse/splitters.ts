import { parse } from "csv-parse/sync";
import type { Delimiter } from "../format";

const MOST_COLUMNS = 4096;
/** Quoted text stays whole, and a unit stays with its number or heading. */
const SPACED_CELL = /"[^"]*"|\S*\d [uµμnm]?[TG](?!\S)|\S+( [([]\S*[)\]])?/g;

const TEXT_AFTER_QUOTES = /(?:^|[,;|\t]) *"[^"]*(?:" *[^ ",;|\t]|$)/;

/** As `split` and `trim`, at half their cost. */
function splitPlainly(text: string, delimiter: string): string[] {
  const cells: string[] = [];
  let start = 0;
  while (cells.length < MOST_COLUMNS) {
    const end = text.indexOf(delimiter, start);
    cells.push(text.slice(start, end < 0 ? text.length : end).trim());
    if (end < 0) break;
    start = end + 1;
  }
  return cells;
}

export function splitCells(text: string, delimiter: Delimiter): string[] {
  if (delimiter === " ")
    return (text.match(SPACED_CELL) ?? []).slice(0, MOST_COLUMNS).map((cell) => cell.replace(/^"|"$/g, ""));
  const plain = splitPlainly(text, delimiter);
  if (!text.includes('"')) return plain;
  // The library takes ten times as long, so it gets only the lines whose quotes matter.
  if (plain.every((cell) => /^("[^"]*"|[^"]*)$/.test(cell)))
    return plain.map((cell) => cell.replaceAll('"', "").trim());
  // It takes ten times as long again to refuse one.
  if (TEXT_AFTER_QUOTES.test(text)) return [text];
  try {
    const [cells = []] = parse(text, { delimiter, trim: true, relax_quotes: true });
    return cells.slice(0, MOST_COLUMNS).map((cell) => cell.trim());
  } catch {
    return [text];
  }
}

/** The number of cells up to the last one that is not empty. */
export function filledWidth(cells: string[]): number {
  let width = cells.length;
  while (width > 0 && cells[width - 1] === "") width--;
  return width;
}
