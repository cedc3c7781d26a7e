import type { DelimitedLayout, Delimiter, Wrapping } from "../format";
import { COMMENT, EMPTY } from "../parse/delimited";
import { filledWidth, splitCells } from "../parse/splitters";
import { unwrap, type Unwrapped, withStamp } from "../parse/wrapping";
import { type Line, recordingError, type Words } from "../row";
import { isDate } from "../text/dates";
import { axisIndexes, namesAxes, readName } from "../text/names";
import { hasNumber, isNumeral } from "../text/numerals";
import { type HeadTable, most, withStampHeading } from "./head-table";

interface SplitLine extends Unwrapped {
  number: number;
  cells: string[];
}

const mayHoldData = ({ body }: Unwrapped): boolean => /\d/.test(body) && !COMMENT.test(body);

function holdsData(line: SplitLine): boolean {
  const { cells } = line;
  const values = cells.filter((cell) => hasNumber(cell) || isDate(cell));
  return mayHoldData(line) && values.length >= Math.min(3, cells.filter(Boolean).length / 3) && cells.some(hasNumber);
}

function hasSpacedDecimalCommas(line: string): boolean {
  const withCommas = line.split(/\s+/).filter((cell) => cell.includes(","));
  return withCommas.length > 1 && withCommas.every((cell) => /\d,\d/.test(cell) && isNumeral(cell));
}

/** A comma comes last, because it may be decimal. */
function findDelimiter(dataLines: string[]): Delimiter {
  const unquoted = dataLines.map((line) => line.replace(/"[^"]*"/g, "0").trim());
  const inMost = (delimiter: string): boolean => most(unquoted, (line) => line.includes(delimiter));
  return (
    (["\t", ";", "|"] as const).find(inMost) ?? (inMost(",") && !most(unquoted, hasSpacedDecimalCommas) ? "," : " ")
  );
}

/** The lines of the commonest width. */
function wholeOf(lines: SplitLine[]): SplitLine[] {
  const widths = lines.map(({ cells }) => filledWidth(cells));
  const times = (width: number): number => widths.filter((other) => other === width).length;
  const [commonest] = [...new Set(widths)].sort((a, b) => times(b) - times(a) || b - a);
  return lines.filter((_, at) => widths[at] === commonest);
}

/** The last line above the data that names the axes, or else that has a word for each column. */
function findHeader(lines: SplitLine[], firstRow: SplitLine): SplitLine | undefined {
  const width = filledWidth(firstRow.cells);
  const above = lines.filter(
    ({ number, cells }) => number < firstRow.number && filledWidth(cells) >= Math.min(width, 2),
  );
  const isWords = ({ body, cells }: SplitLine): boolean =>
    !COMMENT.test(body) && filledWidth(cells) === width && cells.every((cell) => !/^\d/.test(cell) && !hasNumber(cell));
  return (
    [3, 2, 1].map((least) => above.findLast(({ cells }) => namesAxes(cells, least))).find(Boolean) ??
    above.findLast(isWords)
  );
}

/** The cells of a second header line, which gives the units. */
function findUnitCells(lines: SplitLine[], header: SplitLine | undefined, lastRow: SplitLine): string[] {
  const below = header && lines.find(({ number }) => number > header.number && number < lastRow.number);
  return below && below.cells.length > 1 && !below.cells.some((cell) => hasNumber(cell) || isDate(cell))
    ? below.cells
    : [];
}

/** Without a header, a first row that is damaged must still count as lost. */
function looksLikeRow(line: SplitLine): boolean {
  const hasReadings = /(\d\.\d+\W+){2}\d|\d:\d\d:\d.*\d\.\d/.test(line.body);
  return mayHoldData(line) && (hasReadings || (/^\W*\d/.test(line.body) && holdsData(line)));
}

function splitHead(head: Line[], wrapping: Wrapping): { delimiter: Delimiter; lines: SplitLine[] } {
  const unwrapped = head
    .map(({ number, text }) => ({ number, ...unwrap(text, wrapping) }))
    .filter(({ body }) => !EMPTY.test(body));
  const candidates = unwrapped.filter(mayHoldData).map(({ body }) => body);
  const delimiter = findDelimiter(candidates.slice(candidates.length >> 1));
  const uncommented = (body: string): string => body.replace(/^\s*(#|\/\/|%)\s*/, "");
  return {
    delimiter,
    lines: unwrapped.map((line) => ({ ...line, cells: splitCells(uncommented(line.body), delimiter) })),
  };
}

export function detectDelimited(head: Line[], wrapping: Wrapping, words: Words): HeadTable {
  const { delimiter, lines } = splitHead(head, wrapping);
  const data = lines.filter(holdsData);
  if (data.length === 0) throw recordingError(`The ${words.source} has no rows of numbers. ${words.noReadings}`);
  const header = findHeader(lines, wholeOf(data)[0]);
  const unitCells = findUnitCells(lines, header, data[data.length - 1]);
  const headings = (header?.cells ?? []).map((cell, column) => `${cell} ${unitCells[column] ?? ""}`.trim());

  // Where several kinds of sensor share a table, only some rows have the field.
  const axisColumn = axisIndexes(headings.map(readName))?.find((column) => column >= 0) ?? -1;
  const withField = data.filter(({ cells }) => hasNumber(cells[axisColumn]));
  const whole = wholeOf(withField.length > 0 ? withField : data);

  const firstRow = (header ? data.find(({ number }) => number > header.number) : lines.find(looksLikeRow)) ?? whole[0];
  const afterHeader = header && unitCells.length === 0 ? header.number + 1 : Infinity;
  const firstDataLine = Math.min(whole[0].number, firstRow.number, afterHeader);
  const isTitle = ({ number, body }: SplitLine): boolean =>
    number < firstDataLine || (number < firstRow.number && COMMENT.test(body));
  const titles = lines.filter(isTitle).map(({ body }) => body.trim());

  const layout: DelimitedLayout = { kind: "delimited", wrapping, delimiter, firstDataLine, preamble: titles };
  const least = Number(wrapping.stamped) + filledWidth(whole[0].cells);
  const named = header ? withStampHeading(layout, headings.slice(0, filledWidth(headings))) : [];
  const rows = whole.map(({ stamp, cells }) => withStamp(stamp, cells));
  return { layout, headings: named, titles, rows, widths: { least, most: Math.max(least, named.length) } };
}
