import { median } from "../../signal/statistics";
import { magnitude, type Vector, vectorOf } from "../../signal/vector";
import type { Columns, Format, SensorChoice, TableFormat, Understanding, Wrapping } from "../format";
import { COLUMN_LINE, IagaParser } from "../parse/iaga";
import { entriesIn, parserFor } from "../parse/parser";
import { NO_WRAPPING, unwrap } from "../parse/wrapping";
import { type Entry, type Line, type ReadOptions, recordingError, type Words } from "../row";
import { noSuchSensorError } from "../sensors";
import type { DateOrder } from "../text/dates";
import { TOO_LONG } from "../text/line-splitter";
import { detectColumns } from "./columns";
import { detectDelimited } from "./delimited";
import { type HeadTable, most } from "./head-table";
import { detectJson, looksLikeJson } from "./json";
import { detectLabelled, looksLabelled } from "./labelled";
import { chooseUnits, microteslaIn } from "./units";

/** In a field of at least this many µT, a reading of exactly 0, 0, 0 is a failed read. */
const LEAST_WORKING_MICROTESLA = 2;

/** How to turn a format's entries into µT. */
export interface Scaling {
  understanding: Understanding;
  scales: Vector;
  zerosAreGaps: boolean;
}

/** All that the first lines show. */
export interface Detection extends Scaling {
  format: Format;
  sensors: SensorChoice | undefined;
  /** The readings among those lines. */
  entries: Entry[];
}

export const looksLikeIaga = (head: Line[]): boolean => head.some(({ text }) => COLUMN_LINE.test(text));

function detectWrapping(head: Line[]): Wrapping {
  const texts = head
    .map(({ text }) => text)
    .filter((text) => /\d/.test(text))
    .slice(-100);
  const stamped = most(texts, (text) => unwrap(text, { stamped: true, bracketed: false }).stamp);
  return { stamped, bracketed: most(texts, (text) => !unwrap(text, { stamped, bracketed: true }).cut) };
}

/** Finds how lines become rows of cells. */
export function detectLayout(head: Line[], options: ReadOptions): HeadTable {
  const { replayColumns, words } = options;
  if (most(head, ({ text }) => text === TOO_LONG))
    throw recordingError(`The ${words.source} has lines of over 8 kB. Put each reading on a line of its own.`);
  const wrapping = detectWrapping(head);
  if (looksLikeJson(head, wrapping)) return detectJson(head, wrapping, options);
  const table = looksLabelled(head, wrapping)
    ? detectLabelled(head, wrapping, options)
    : detectDelimited(head, wrapping, words);
  // Roles that reach beyond the values count the labels and arrows as columns too.
  const reach = replayColumns?.findLastIndex((role) => role !== "-") ?? -1;
  return reach > 0 && reach >= (table.rows[0]?.length ?? 0) ? detectDelimited(head, NO_WRAPPING, words) : table;
}

export const isAllZero = (values: Vector): boolean =>
  !values[0] && !values[1] && !values[2] && values.filter((value) => value === 0).length > 1;

export function detectScaling(
  kind: Understanding["kind"],
  columns: Pick<Columns, "units" | "unitColumn" | "ownMessages" | "shown">,
  entries: Entry[],
  options: ReadOptions,
): Scaling {
  const working = entries.filter(({ values }) => !isAllZero(values));
  const { units, isGuess } = chooseUnits(columns, working.length > 0 ? working : entries, options);
  const scales = vectorOf((axis) => microteslaIn(units[axis], axis, options));
  const timed = kind === "iaga" || entries[0].timeMs !== undefined;
  const zerosAreGaps = !(median(working.map(({ values }) => scales[0] * magnitude(values))) < LEAST_WORKING_MICROTESLA);
  return { understanding: { kind, columns: columns.shown, units, isGuess, timed }, scales, zerosAreGaps };
}

export function detectIaga(head: Line[], options: ReadOptions): Detection {
  const parser = new IagaParser();
  const entries = entriesIn(head, parser);
  const scaling = detectScaling(
    "iaga",
    { units: ["nT", "nT", "nT"], ownMessages: false, shown: parser.shown },
    entries,
    options,
  );
  return { format: { kind: "iaga" }, sensors: undefined, entries, ...scaling };
}

export function noRowsError(words: Words): Error {
  return recordingError(`No row of the ${words.source} could be read. ${words.noReadings}`);
}

function sensorsOf({ layout, columns }: TableFormat): SensorChoice | undefined {
  if (layout.kind === "delimited") return columns.sensor;
  const ofLines = layout.kind === "json" ? layout.topics : layout.sensors;
  return ofLines && (ofLines.names.length > 1 || !columns.sensor) ? ofLines : columns.sensor;
}

/** The format as it would read the first sensor. The wanted one may come only later. */
function forFirstSensor(format: TableFormat): TableFormat {
  const first = <T extends SensorChoice>(choice: T | undefined): T | undefined =>
    choice && { ...choice, chosen: choice.names[0] };
  const { layout, columns } = format;
  return {
    ...format,
    layout: layout.kind === "json" ? { ...layout, topics: first(layout.topics) } : layout,
    columns: { ...columns, sensor: first(columns.sensor) },
  };
}

/** Both a topic and a key may name the sensor. `replaySensor` applies to the one that has that name, and the other takes its first. */
function withSensorChosenOnce(format: TableFormat): TableFormat {
  const { layout, columns } = format;
  if (layout.kind !== "json" || !layout.topics || !columns.sensor) return format;
  const first = forFirstSensor(format);
  return layout.topics.names.includes(layout.topics.chosen)
    ? { ...format, columns: first.columns }
    : { ...format, layout: first.layout };
}

export function detectTable(head: Line[], table: HeadTable, order: DateOrder, options: ReadOptions): Detection {
  const { layout } = table;
  const format = withSensorChosenOnce({ kind: layout.kind, layout, columns: detectColumns(table, order, options) });
  const sensors = sensorsOf(format);
  if (!sensors && options.replaySensor !== undefined) throw noSuchSensorError([], options.replaySensor, options.words);
  const entries = entriesIn(head, parserFor(format, options.cycleCounts));
  const models = entries.length > 0 ? entries : entriesIn(head, parserFor(forFirstSensor(format), options.cycleCounts));
  if (models.length === 0) throw noRowsError(options.words);
  return { format, sensors, entries, ...detectScaling(format.kind, format.columns, models, options) };
}
