import type { TimeColumns } from "../format";
import type { ReadOptions } from "../row";
import type { Name } from "../text/names";
import type { ColumnFacts } from "./column-facts";

const PARTS = [
  { name: /^(year|yr|yyyy|yy|jahr)$/, glue: "", lowest: 1990, below: 2100 },
  { name: /^(month|mon|mo|mm|monat)$/, glue: "-", lowest: 1, below: 13 },
  { name: /^(day|dd|dy|tag)$/, glue: "-", lowest: 1, below: 32 },
  { name: /^(hours?|hr|hh|h|stunde)$/, glue: " ", lowest: 0, below: 24 },
  { name: /^(minutes?|min|mm|mi|m)$/, glue: ":", lowest: 0, below: 60 },
  { name: /^(seconds?|secs?|ss|s|sekunde)$/, glue: ":", lowest: 0, below: 61 },
];
const HOUR = 3;
const MINUTE = 4;

/** The column of each part of a time: by their names, or else six numbers that start with a year. */
function partColumns(names: Name[], facts: ColumnFacts): number[] {
  const startsTime = (column: number): boolean =>
    PARTS.every(({ lowest, below }, part) => facts.isWithin(column + part, lowest, below));
  const first = names.length === 0 ? facts.where(startsTime).at(0) : undefined;
  if (first !== undefined) return PARTS.map((_, part) => first + part);
  const columns: number[] = [];
  for (const { name } of PARTS) {
    columns.push(
      names.findIndex(({ words }, column) => words.length === 1 && name.test(words[0]) && !columns.includes(column)),
    );
  }
  return columns;
}

/** A time in separate columns. */
export function splitTime(names: Name[], facts: ColumnFacts): TimeColumns | undefined {
  const columns = partColumns(names, facts);
  if (columns[HOUR] < 0 || columns[MINUTE] < 0 || !facts.isWhole(columns[HOUR])) return undefined;
  const hasDate = columns.slice(0, HOUR).every((column) => column >= 0);
  const used = [...PARTS.keys()].filter((part) => columns[part] >= 0 && (hasDate || part >= HOUR));
  const dayOfYear = names.findIndex(({ words }) => /^(doy|yday|dayofyear)$/.test(words.join("")));
  const otherDate = columns[0] >= 0 && dayOfYear >= 0 ? [columns[0], dayOfYear] : facts.where(facts.isDate).slice(0, 1);
  const date = hasDate ? [] : otherDate;
  return {
    parts: [...date, ...used.map((part) => columns[part])],
    glue: [...["", "#"].slice(0, date.length), ...used.map((part) => PARTS[part].glue)],
  };
}

/** A date column, with the time of day from another where it has none of its own. One that never changes comes last. */
export function writtenTime(facts: ColumnFacts): number[] {
  const liveliest = (test: (column: number) => boolean): number | undefined =>
    facts.where(test).find((column) => facts.varies(column)) ?? facts.where(test).at(0);
  const date = liveliest(facts.isDate);
  const clock = liveliest(facts.isClock);
  if (clock === undefined) return date === undefined ? facts.where(facts.hasColons).slice(0, 1) : [date];
  if (date === undefined) return [clock];
  if (!facts.hasColons(date)) return [date, clock];
  return facts.varies(date) || !facts.varies(clock) ? [date] : [clock];
}

/** Adds the column after these if it holds their fraction of a second, as in ROS's sec and nanosec. */
export function withFraction(time: TimeColumns, names: Name[], facts: ColumnFacts): TimeColumns {
  const column = Math.max(...time.parts) + 1;
  const unitMs = names[column]?.timeUnitMs ?? Infinity;
  const isInSeconds = (time.unitMs ?? 1000) === 1000 && facts.isWhole(column - 1);
  const isFraction = !time.fraction && unitMs < 1000 && isInSeconds && facts.isWithin(column, 0, 1000 / unitMs);
  return isFraction ? { ...time, unitMs: 1000, fraction: { column, unitMs } } : time;
}

export function timeByName(names: Name[], facts: ColumnFacts, axes: number[]): TimeColumns {
  const split = splitTime(names, facts);
  if (split) return split;
  const moves = (parts: number[]): boolean =>
    parts.some((column) => facts.varies(column)) || withFraction({ parts }, names, facts).fraction !== undefined;
  const isCount = (column: number): boolean =>
    (facts.isEpoch(column) && facts.varies(column)) || (names[column]?.isTime && facts.isNumeric(column));
  const counts = facts.where((column) => !axes.includes(column) && isCount(column));
  const count = counts.find((column) => moves([column])) ?? counts.at(0);
  const written = writtenTime(facts);
  if (count === undefined)
    return { parts: written.length > 0 ? written : facts.where((column) => names[column]?.isTime).slice(0, 1) };
  const prefersWritten = written.length > 0 && written[0] <= count && (moves(written) || !facts.varies(count));
  return prefersWritten ? { parts: written } : { parts: [count], unitMs: names[count]?.timeUnitMs };
}

const NO_TIME =
  /^(n|i|no|nr|num|number|id|idx|index|row|line|seq|sequence|count|counter|sample|samples|frame|packet|lost|heading|angle|deg)$/;

/** With no time by name, a column that rises steadily is the time, in any language and place. */
export function timeByContent(names: Name[], facts: ColumnFacts, axes: number[], options: ReadOptions): TimeColumns {
  const present = axes.filter((column) => column >= 0);
  const isMeasured = ({ axis, foreign, isTemperature, words }: Name): boolean =>
    axis !== undefined || foreign || isTemperature || words.some((word) => NO_TIME.test(word));
  const rising = facts.where((column) => {
    if (axes.includes(column) || (names[column] && isMeasured(names[column]))) return false;
    return facts.isNumeric(column) && facts.risesSteadily(column) && !facts.isMagnitudeOf(column, present);
  });
  const column = rising.find((each) => !facts.isRowNumber(each) || names[each]?.timeUnitMs);
  if (column !== undefined) return { parts: [column], unitMs: names[column]?.timeUnitMs };
  const unknown = rising.find((each) => names[each]?.words.length > 0);
  if (unknown !== undefined) {
    const { words } = options;
    options.warn(
      `Column ${unknown + 1} of the ${words.source} rises by 1, and is taken for a row number. If it is the time, mark it "s" in ${words.columns}.`,
    );
  }
  return { parts: [] };
}
