import type { LabelledLayout, Wrapping } from "../format";
import { LabelledReader, LabelSplitter, LONGEST_LABELLED_LINE } from "../parse/labelled";
import { rowsIn } from "../parse/rows";
import { unwrap } from "../parse/wrapping";
import type { Line, ReadOptions } from "../row";
import { axisIndexes, isFieldAxis, namesAxes, readName } from "../text/names";
import { type HeadTable, most, withStampHeading } from "./head-table";
import { headingsOf } from "./label-headings";
import { chooseSeries, type Series } from "./series";
import { COMMON_SHARE, HEADER_SEARCH, LINE_KIND_SHARE } from "./tuning";

/** A word and a colon or equals sign, an axis and a space or comma, or a topic that ends in an axis. Then a number. */
const LABEL =
  /[a-z)\]]\d?\s*[:=]\s*[([]?\s*[+-]?\.?\d|(^|[\s,;/_])[xyz] +[+-]?\d|(^| )x,[+-]?\d|\/\w*[xyz]\d* +[+-]?\d/i;

/** A kind of line, and how often it comes. */
interface LineKind {
  key: string;
  headings: string[];
  times: number;
}

interface Value extends Series {
  line: LineKind;
}

export function looksLabelled(head: Line[], wrapping: Wrapping): boolean {
  const isHeader = ({ text }: Line): boolean =>
    !LABEL.test(text.slice(0, LONGEST_LABELLED_LINE)) && namesAxes(text.split(/[,;\t|]/, HEADER_SEARCH.cells), 2);
  // Under a header, a label is just part of a note.
  if (head.slice(0, HEADER_SEARCH.lines).some(isHeader)) return false;
  const bodies = head
    .map(({ text }) => unwrap(text, wrapping).body.slice(0, LONGEST_LABELLED_LINE))
    .filter((body) => /\d/.test(body));
  return most(bodies.slice(-100), (body) => LABEL.test(body) && !/^\s*#|"/.test(body));
}

function usesDecimalCommas(bodies: string[]): boolean {
  const withThem = bodies.filter((body) => /\d,\d+\D+\d+,\d/.test(body) && !/\d\.\d|\d,-?\d+,-?\d/.test(body));
  return withThem.length > COMMON_SHARE * bodies.length;
}

/** The kinds of line that have values and recur, in order. */
function usualLines(bodies: string[], decimalComma: boolean): LineKind[] {
  const splitter = new LabelSplitter(decimalComma);
  const kinds = new Map<string, LineKind>();
  for (const line of bodies.map((body) => splitter.split(body)).filter(({ cells }) => cells.length > 0)) {
    const kind = kinds.get(line.key) ?? { key: line.key, headings: headingsOf(line), times: 0 };
    kind.times++;
    kinds.set(line.key, kind);
  }
  const mostTimes = Math.max(...[...kinds.values()].map(({ times }) => times));
  return [...kinds.values()].filter(
    ({ times }) => times > LINE_KIND_SHARE.stray * mostTimes && times >= Math.min(2, mostTimes - 1),
  );
}

/** The values that are the field. Of two lines with the same names, the rarer is a damaged form of the other. */
function fieldValues(values: Value[], mostTimes: number): Value[] {
  const ranked = values.map(({ name, line }) => ({ ...name, rank: name.rank + line.times / (2 * mostTimes) }));
  const indexes = axisIndexes(ranked);
  return values.filter(({ name }, at) => (indexes ? indexes.includes(at) : isFieldAxis(name)));
}

/** The lines of one reading, in order: those of the field, and those with a time or temperature that come as often. */
function linesOfReading(usual: LineKind[], values: Value[], field: Value[]): LineKind[] {
  if (field.length === 0)
    return usual.toSorted((a, b) => b.times * b.headings.length - a.times * a.headings.length).slice(0, 1);
  const isAlone = ({ line }: Value): boolean => !line.headings.some((heading) => isFieldAxis(readName(heading)));
  const times = values.filter(
    (value) => value.name.isTime && isAlone(value) && value.line.times >= field[0].line.times - 1,
  );
  const lines = usual.filter((line) => [...field, ...times].some((value) => value.line === line));
  // A capture may begin within a reading that has a line for each axis.
  const order = lines.map((line) => field.find((value) => value.line === line)?.name.axis ?? "t").join("");
  const start = /^y?z.*x/.test(order) && !order.includes("zy") ? order.indexOf("z") + 1 : 0;
  return [...lines.slice(start), ...lines.slice(0, start)];
}

export function detectLabelled(head: Line[], wrapping: Wrapping, options: ReadOptions): HeadTable {
  const bodies = head.map(({ text }) => unwrap(text, wrapping).body);
  const decimalComma = usesDecimalCommas(bodies);
  const usual = usualLines(bodies, decimalComma);
  const mostTimes = Math.max(...usual.map(({ times }) => times));
  const values = usual.flatMap((line) => line.headings.map((heading) => ({ name: readName(heading), heading, line })));
  const { own, sensors } = chooseSeries(values, options);
  const lines = linesOfReading(usual, own, fieldValues(own, mostTimes));
  const ownLines = lines.map(({ key }) => key);
  const isCutOwnLine = ({ key, times }: LineKind): boolean =>
    times < LINE_KIND_SHARE.cut * mostTimes && ownLines.some((whole) => whole.startsWith(key));
  const otherLines = usual.filter((line) => !isCutOwnLine(line)).map(({ key }) => key);

  const layout: LabelledLayout = { kind: "labelled", wrapping, decimalComma, ownLines, otherLines, sensors };
  // Another sensor may share a line with the chosen one.
  const headings = values
    .filter(({ line }) => lines.includes(line))
    .sort((a, b) => lines.indexOf(a.line) - lines.indexOf(b.line));
  const ownHeadings = headings.map((value) => (own.includes(value) ? value.heading : ""));
  return {
    layout,
    headings: withStampHeading(layout, ownHeadings),
    titles: [],
    rows: rowsIn(head, new LabelledReader(layout)),
  };
}
