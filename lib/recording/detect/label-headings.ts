import type { LabelledLine } from "../parse/labelled";
import { readName } from "../text/names";
import { splitUnit } from "../text/numerals";

/** Lists whose label does not say what they hold. MotionCal's have three sensors, with the raw field in 0.1 µT. */
const LISTS: Record<string, string[]> = { "raw 9": ["acc", "gyro", "raw mag mG"], "uni 9": ["acc", "gyro", "mag uT"] };

const hasWord = (text: string): boolean => /[a-z]/i.test(text);

/** The heading of a value that is part of a list, such as "Mag: 1, 2, 3". */
function headingInList(labels: string[], at: number): string | undefined {
  const first = labels.findLastIndex((label, before) => before <= at && hasWord(label));
  if (first < 0) return undefined;
  const length = [...labels, "end"].findIndex((label, after) => after > first && hasWord(label)) - first;
  const triples =
    LISTS[`${labels[first].toLowerCase()} ${length}`] ??
    (length === 3 && [labels[first].replace(/\bx\W*y\W*z\b/i, "")]);
  return triples ? `${triples[Math.floor((at - first) / 3)]} ${"xyz"[(at - first) % 3]}` : undefined;
}

/** The words of a label such as "Mag X" that the labels after it share. */
function sharedWordsOf(label: string): string | undefined {
  const { axis, words } = readName(label);
  const namesSensor = /^(?!.*\b[uµn]T\b).*[a-z]{2}|:/i.test(label);
  return axis === "x" && words.length > 1 && namesSensor ? label.replace(/\bx\b|(?<=[a-z_])x\b/i, "") : undefined;
}

/** A heading for each value of a line. */
export function headingsOf({ labels: written, cells, shape, title }: LabelledLine): string[] {
  const labels = written.map((label) => label.replace(/^[\s,;|]+|[\s:=([,]+$/g, ""));
  let context = title;
  const headings = labels.map((label, at) => {
    const inList = headingInList(labels, at);
    if (inList !== undefined) return inList;
    context = sharedWordsOf(label) ?? context;
    const { axis, words } = readName(label);
    if (axis && words.length === 1) return `${context} ${label}`.trim();
    return hasWord(label) ? label : "";
  });
  // A unit at the end, such as m/s^2, tells whose axes these are.
  const ending = shape.slice(shape.lastIndexOf("#") + 1);
  return headings.map((heading, at) => {
    const unit = headings.length <= 3 ? ending : splitUnit(cells[at]).word;
    return hasWord(unit) ? `${heading} (${unit})` : heading;
  });
}
