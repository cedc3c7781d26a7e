import type { Columns, TimeColumns, TimeForm } from "../format";
import { timeCell } from "../parse/times";
import { type ReadOptions, recordingError, type Unit } from "../row";
import { type DateOrder, isDate, parseDateMs } from "../text/dates";
import { type Name, readName, unitsOf } from "../text/names";
import { bare, splitUnit, usesDecimalComma } from "../text/numerals";
import { unitInTitles, unitOfWord } from "../text/units";
import { ColumnFacts } from "./column-facts";
import type { HeadTable } from "./head-table";
import { fitHeader } from "./header-fit";
import { chooseRoles } from "./roles";
import { findSensorColumn, foreignTagsIn } from "./sensor-column";
import { withFraction } from "./time-columns";
import { detectTimeForm } from "./time-form";

/** The columns are judged from this many cells, which takes about 20 ms. */
const MOST = { columns: 500, cells: 12_000 };
const LONGEST_HEADING_SHOWN = 60;
/** Programs that state no units, known by a heading that only they use. */
const PRODUCERS: { heading: RegExp; timeUnitMs: number; unit: Unit }[] = [
  { heading: /^(timestamp_sample|magnetometer_ga\[0\])$/, timeUnitMs: 1e-3, unit: "G" }, // PX4
];

/** The table's rows, and all that is known of them. */
interface Evidence {
  headings: string[];
  names: Name[];
  facts: ColumnFacts;
  decimalComma: boolean;
}

function gatherEvidence(table: HeadTable, rows: string[][], options: ReadOptions): Evidence {
  const hasLargeValues = table.headings.map(readName).some(({ unit }) => unit === "nT" || unit === "counts");
  const mayGroupThousands = hasLargeValues && !table.titles.some((title) => title.includes(";"));
  const decimalComma = usesDecimalComma(rows.flat().map(bare), !mayGroupThousands);
  const facts = new ColumnFacts(rows, decimalComma);
  const headings = fitHeader(table, facts, options);
  return { headings, names: headings.map(readName), facts, decimalComma };
}

function timeFormOf(
  time: TimeColumns,
  { names, facts, decimalComma }: Evidence,
  order: DateOrder,
  options: ReadOptions,
): TimeForm | undefined {
  if (time.parts.length === 0) return undefined;
  // A count since boot is dated by a column of dates, where there is one.
  const startMs = parseDateMs(facts.rows[0].find(isDate) ?? "", order) || options.startMs;
  const saysUtc = time.parts.some((column) => names[column]?.words.some((word) => /^(utc|gmt)$/.test(word)));
  const zone = saysUtc ? "UTC" : options.replayTimeZone;
  const hints = {
    unitMs: time.unitMs,
    decimalComma,
    order,
    zone,
    startMs,
    words: options.words,
    warn: (text: string) => options.warn(text),
  };
  return detectTimeForm(
    facts.rows.map((cells) => timeCell(time, cells)),
    hints,
  );
}

/** The record node saves the field from before the calibration too. A sensor that has its own must start from that. */
function axesToRead(
  axes: number[],
  { headings }: Evidence,
  options: ReadOptions,
): Pick<Columns, "axes" | "fallbackAxes"> {
  const uncorrected = [..."xyz"].map((axis) => headings.indexOf(`uncorrected_${axis}_uT`));
  const usesThem = options.corrects && !options.replayColumns && uncorrected.some((column) => column >= 0);
  return usesThem ? { axes: uncorrected, fallbackAxes: axes } : { axes };
}

function extrasOf({ headings, names }: Evidence): Pick<Columns, "lost" | "humFiltered" | "temperature"> {
  const column = names.findIndex(({ isTemperature }) => isTemperature);
  return {
    lost: headings.findIndex((heading) => /^(rm3100\.)?lost$/i.test(heading)),
    humFiltered: headings.indexOf("hum_filtered"),
    temperature: {
      column,
      fahrenheit: names[column]?.words.some((word) => /^(f|degf|fahrenheit)$/.test(word)) ?? false,
    },
  };
}

/** For readings that name their unit in a column of its own. */
function namedUnit(
  { headings, facts }: Evidence,
  options: ReadOptions,
): Pick<Columns, "units" | "unitColumn"> | undefined {
  const unitColumn = headings.findIndex((heading) => /(^|\.)units?$/i.test(heading));
  const unit = unitOfWord(facts.rows[0][unitColumn] ?? "");
  return unit && (options.isStream || options.replayUnit === "auto")
    ? { units: [unit, unit, unit], unitColumn }
    : undefined;
}

function shownColumns(axes: number[], timeColumns: number[], headings: string[]): Columns["shown"] {
  const shown = (column: number): string => headings[column]?.slice(0, LONGEST_HEADING_SHOWN) || `#${column + 1}`;
  return [
    ...timeColumns.map((column): [string, string] => ["time", shown(column)]),
    ...axes.flatMap((column, axis): Columns["shown"] => (column < 0 ? [] : [["xyz"[axis], shown(column)]])),
  ];
}

/** Rows of several sensors would hide a time that rises steadily, and sensor numbers would pass for axes. */
function forOneSensor(evidence: Evidence, options: ReadOptions): { sensor: Columns["sensor"]; own: Evidence } {
  const { names, facts, decimalComma } = evidence;
  const named = facts.where((column) => names[column]?.axis);
  const fractional = facts.where((column) => facts.isNumeric(column) && !facts.isWhole(column));
  const fieldColumns = named.length > 0 || fractional.length < 3 ? named : fractional;
  const sensor = findSensorColumn(names, fieldColumns, facts, options.replaySensor);
  if (!sensor || options.replayColumns?.[sensor.column]?.match(/[^-]/)) return { sensor: undefined, own: evidence };
  const model = sensor.names.includes(sensor.chosen) ? sensor.chosen : sensor.names[0];
  const rows = facts.rows
    .filter((cells) => cells[sensor.column] === model)
    .map((cells) => cells.with(sensor.column, "sensor"));
  return { sensor, own: { ...evidence, facts: new ColumnFacts(rows, decimalComma) } };
}

/** Works out what the cells of a table's rows mean. */
export function detectColumns(table: HeadTable, order: DateOrder, options: ReadOptions): Columns {
  const { words } = options;
  const width = table.rows.at(0)?.length ?? 0;
  if (width > MOST.columns)
    throw recordingError(
      `The ${words.source} has ${width} columns, and at most ${MOST.columns} can be read. Leave some out.`,
    );
  const sample = table.rows.slice(0, MOST.cells / width);
  const foreignTags = foreignTagsIn(sample);
  const rows = sample.filter((cells) => !foreignTags.some(({ column, tag }) => cells[column] === tag));
  if (rows.length === 0) throw recordingError(`The ${words.source} has no whole reading. ${words.noReadings}`);
  const { sensor, own } = forOneSensor(gatherEvidence(table, rows, options), options);
  const { headings, names, facts, decimalComma } = own;
  const roles = chooseRoles(table.layout.kind === "json", names, facts, options);
  const producer = PRODUCERS.find(({ heading }) => headings.some((each) => heading.test(each)));
  const time = withFraction(roles.time, names, facts);
  const timeColumns = [...time.parts, ...(time.fraction ? [time.fraction.column] : [])];
  const statedUnits = roles.axes.map(
    (column) => unitOfWord(splitUnit(rows[0][column] ?? "").word) ?? names[column]?.unit,
  );
  const hasWords = (column: number): boolean => !facts.isNumeric(column) && !timeColumns.includes(column);
  return {
    ...axesToRead(roles.axes, own, options),
    ...extrasOf(own),
    time,
    timeForm: timeFormOf({ ...time, unitMs: time.unitMs ?? producer?.timeUnitMs }, own, order, options),
    sensor,
    foreignTags,
    decimalComma,
    widths: table.widths,
    usualWords: facts
      .where(() => true)
      .map((column) => (hasWords(column) ? [...new Set(rows.map((cells) => cells[column]))] : undefined)),
    ...(namedUnit(own, options) ?? { units: unitsOf(statedUnits, unitInTitles(table.titles) ?? producer?.unit) }),
    ownMessages: roles.ownMessages ?? /(^|,)(x,)?(y,)?(z,)?magnitude(,|$)/.test(headings.join()),
    shown: shownColumns(roles.axes, timeColumns, headings),
  };
}
