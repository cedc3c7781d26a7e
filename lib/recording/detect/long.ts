import { readName } from "../text/names";
import { isNumeral } from "../text/numerals";
import { type HeadTable, most } from "./head-table";

const VALUE = /^_?(state|value|val|reading|mean|payload)$/i;
const KEY =
  /^_?(entity[_ ]?id|measurement|field|axis|component|channel|topic|metric|series|sensor|variable|name|key|unit|unit_of_measurement)$/i;
const ROWS_LOOKED_AT = 50;

/** A table with one row for each axis: the column of the value, and those that say whose it is. */
export interface LongColumns {
  value: number;
  keys: number[];
}

export function detectLong({ headings, rows, layout }: HeadTable): LongColumns | undefined {
  if (layout.kind === "labelled" || rows.length === 0 || headings.some((heading) => readName(heading).axis))
    return undefined;
  const columns = [...rows[0].keys()];
  const whereMost = (test: (cell: string) => unknown): number[] =>
    columns.filter((column) => most(rows.slice(0, ROWS_LOOKED_AT), (cells) => test(cells[column] ?? "")));
  const numeric = whereMost(isNumeral);
  const namingAxis = whereMost((cell) => !/\d:\d/.test(cell) && readName(cell).axis);
  const namedValue = headings.findIndex((heading) => VALUE.test(heading));
  const value = namedValue < 0 && namingAxis.length > 0 && numeric.length < 3 ? (numeric.at(-1) ?? -1) : namedValue;
  const naming = columns.filter((column) => KEY.test(headings[column] ?? "") || namingAxis.includes(column));
  if (value < 0 || naming.length === 0) return undefined;
  // InfluxDB puts its tags after this column.
  const lastBeforeTags = headings.includes("_measurement") ? headings.indexOf("_measurement") : Infinity;
  const isTag = (column: number): boolean =>
    column !== value &&
    (readName(headings[column] ?? "").isSensor || (column > lastBeforeTags && !headings[column]?.startsWith("_")));
  return { value, keys: columns.filter((column) => naming.includes(column) || isTag(column)) };
}
