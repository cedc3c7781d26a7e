import { parse } from "csv-parse/sync";
import { isNumeral } from "../numerals";

export type Splitter = (text: string) => string[];

const MOST_COLUMNS = 4096;

function delimitedBy(delimiter: string): Splitter {
  return (text) => {
    const plain = text.split(delimiter, MOST_COLUMNS).map((cell) => cell.trim());
    if (!text.includes('"')) return plain;
    // The library takes ten times as long, so it gets only the lines whose quotes matter.
    if (plain.every((cell) => /^("[^"]*"|[^"]*)$/.test(cell)))
      return plain.map((cell) => cell.replaceAll('"', "").trim());
    try {
      const [cells = []] = parse(text, { delimiter, trim: true, relax_quotes: true });
      return cells.slice(0, MOST_COLUMNS).map((cell) => cell.trim());
    } catch {
      return [text];
    }
  };
}

/** A unit stays with its number or heading, and quoted text stays whole. */
const bySpaces: Splitter = (text) =>
  (text.match(/"[^"]*"|\S*\d [uµμnm]?[TG](?!\S)|\S+( [([]\S*[)\]])?/g) ?? [])
    .slice(0, MOST_COLUMNS)
    .map((cell) => cell.replace(/^"|"$/g, ""));

/** Finds the delimiter from lines that hold data. A comma comes last, because it may be decimal. */
export function splitterFor(lines: string[]): Splitter {
  const unquoted = lines.map((line) => line.replace(/"[^"]*"/g, "0").trim());
  const most = (test: (line: string) => boolean): boolean => unquoted.filter(test).length > unquoted.length / 2;
  const delimiter = ["\t", ";", "|"].find((candidate) => most((line) => line.includes(candidate)));
  if (delimiter) return delimitedBy(delimiter);
  const spacedDecimalCommas = most((line) => {
    const withCommas = line.split(/\s+/).filter((cell) => cell.includes(","));
    return withCommas.length > 1 && withCommas.every((cell) => /\d,\d/.test(cell) && isNumeral(cell));
  });
  return most((line) => line.includes(",")) && !spacedDecimalCommas ? delimitedBy(",") : bySpaces;
}

/** The number of cells up to the last one that is not empty. */
export function filledWidth(cells: string[]): number {
  return cells.findLastIndex((cell) => cell !== "") + 1;
}
