import { median } from "../../signal/statistics";
import type { Columns } from "../format";
import { chooseSensor } from "../sensors";
import { type Name, readName } from "../text/names";
import type { ColumnFacts } from "./column-facts";
import { COMMON_SHARE } from "./tuning";

/** Rows of two sensors differ by this many times more than the rows of each. */
const LEAST_CONTRAST = 4;
const MOST_SENSORS = 100;
/** A sensor that is known by a number has an index or an I2C address. A larger number is a reading. */
const HIGHEST_NUMBER = 128;

/** Where kinds of sensor take turns in one table, the words that mark the other kinds' rows. */
export function foreignTagsIn(rows: string[][]): Columns["foreignTags"] {
  return (rows[0] ?? []).flatMap((_, column) => {
    const tags = [...new Set(rows.map((cells) => cells[column]))].filter((cell) => /^[a-z]\S*$/i.test(cell ?? ""));
    const foreign = tags.filter((tag) => readName(tag).foreign);
    return foreign.length < tags.length ? foreign.map((tag) => ({ column, tag })) : [];
  });
}

/** Whether the column's values take turns, and each has a field of its own. */
function separatesField(column: number, axes: number[], { rows, numbers }: ColumnFacts): boolean {
  const distance = (a: number, b: number): number =>
    Math.hypot(...axes.map((axis) => numbers[a][axis] - numbers[b][axis] || 0));
  const lastRowOf = new Map<string, number>();
  const acrossTurns: number[] = [];
  const betweenTurns: number[] = [];
  rows.forEach((cells, at) => {
    const last = lastRowOf.get(cells[column]);
    lastRowOf.set(cells[column], at);
    if (last === undefined || last === at - 1) return;
    acrossTurns.push(distance(at, at - 1));
    betweenTurns.push(distance(at, last));
  });
  return acrossTurns.length > COMMON_SHARE * rows.length && median(acrossTurns) > LEAST_CONTRAST * median(betweenTurns);
}

/** The column that says which sensor a row is from: by its heading, or by what it explains of the field. */
export function findSensorColumn(
  names: Name[],
  axes: number[],
  facts: ColumnFacts,
  wanted: string | undefined,
): Columns["sensor"] {
  const valuesOf = (column: number): string[] => facts.rows.map((cells) => cells[column] ?? "");
  const isLabel = (column: number): boolean => {
    const distinct = new Set(valuesOf(column));
    const recurs = distinct.size <= Math.min(MOST_SENSORS, Math.max(2, facts.rows.length / 2));
    return recurs && !distinct.has("") && !axes.includes(column) && !facts.hasColons(column) && facts.isWhole(column);
  };
  const mayCountMessages = (column: number): boolean => names[column].words.join() === "id" && facts.isNumeric(column);
  const isNamed = (column: number): boolean => names[column]?.isSensor && isLabel(column) && !mayCountMessages(column);
  const isUnknown = (column: number): boolean =>
    !names[column]?.axis &&
    !names[column]?.isTime &&
    isLabel(column) &&
    (!facts.isNumeric(column) || facts.isWithin(column, 0, HIGHEST_NUMBER));
  const column =
    facts.where((each) => isNamed(each) && facts.varies(each)).at(0) ??
    facts.where((each) => isUnknown(each) && separatesField(each, axes, facts)).at(0) ??
    facts.where(isNamed).at(0);
  return column === undefined ? undefined : { column, ...chooseSensor([...new Set(valuesOf(column))], wanted) };
}
