import type { Head } from "./head";
import { axisIndexes, type Name } from "./names";
import { type Format, type ReadOptions, recordingError } from "./row";
import type { ColumnRole } from "./settings";
import { splitTime, timeByName, type TimeColumns, writtenTime } from "./time-columns";

export interface Columns {
  /** The column of x, y and z; -1 for an axis that the file lacks. */
  axes: number[];
  time: TimeColumns;
  /** Laid out as the csv node saves this package's readings. */
  ownMessages?: boolean;
}

const SETTLE = 'Name the columns in replayColumns, such as "time,-,x,y,z".';
const COUNTED_MS = { s: 1000, ms: 1, us: 1e-3, ns: 1e-6 };

function columnsByRole(roles: ColumnRole[], names: Name[], table: Head): Columns {
  if (roles.findLastIndex((role) => role !== "-") >= table.width) {
    throw recordingError(
      `replayColumns names ${roles.length} columns, but the recording has ${table.width}. Correct it.`,
    );
  }
  const indexOf = (role: string): number => roles.indexOf(role as ColumnRole);
  const axes = [..."xyz"].map(indexOf);
  const written = ["date", "time"].map(indexOf).filter((column) => column >= 0);
  const counted = Object.entries(COUNTED_MS)
    .map(([role, unitMs]) => ({ column: indexOf(role), unitMs }))
    .filter(({ column }) => column >= 0);
  const split = splitTime(names, table);
  if (split && (counted.length + written.length === 0 || split.parts.includes(written[0])))
    return { axes, time: split };
  const last = counted.at(-1);
  // Beside a coarser time, a count that stays under a second is its fraction.
  const isFraction = last && counted.length + written.length > 1 && table.isWithin(last.column, 0, 1000 / last.unitMs);
  const [main] = isFraction ? counted.slice(0, -1) : counted;
  const time = main
    ? { parts: [main.column], unitMs: main.unitMs }
    : { parts: written, unitMs: names[written[0]]?.timeUnitMs };
  return { axes, time: isFraction ? { ...time, fraction: last } : time };
}

function columnsByName(names: Name[], table: Head): Columns {
  const axes = axisIndexes(names);
  if (!axes) throw recordingError(`Several columns of the recording could be the same axis. ${SETTLE}`);
  if (axes.every((column) => column < 0)) {
    throw recordingError(
      "The recording has no magnetic field: its x, y and z are another sensor's, such as an accelerometer's. Export the magnetometer's data.",
    );
  }
  return { axes, time: timeByName(names, table, axes) };
}

/** Without a header, a magnitude gives the axes away. Failing that, there must be no other numbers to choose from. */
function columnsByContent(names: Name[], table: Head, options: ReadOptions): Columns {
  const time =
    names.length > 0 ? timeByName(names, table, []) : (splitTime(names, table) ?? { parts: writtenTime(table) });
  if (time.parts.length === 0) time.parts.push(...table.where(table.isEpoch).slice(0, 1));
  let numeric = table.where(
    (column) => table.isNumeric(column) && !time.parts.includes(column) && !names[column]?.foreign,
  );
  const count = options.axes.length;
  const spread = (columns: number[]): number[] =>
    [..."xyz"].map((axis) => columns[(columns.length === 3 ? "xyz" : options.axes).indexOf(axis)] ?? -1);
  const withCounter = (columns: Columns): Columns =>
    time.parts.length === 0 &&
    !columns.axes.includes(0) &&
    table.isNumeric(0) &&
    table.isCounter(0) &&
    !table.isRowNumber(0)
      ? { ...columns, time: { parts: [0] } }
      : columns;

  for (const size of new Set([3, count])) {
    for (let first = 0; first + size <= numeric.length; first++) {
      const parts = numeric.slice(first, first + size);
      const total = [...numeric.slice(first + size), ...numeric.slice(0, first).slice(-1)].find((column) =>
        table.isMagnitudeOf(column, parts),
      );
      if (total !== undefined)
        return withCounter({ axes: spread(parts), time, ownMessages: parts[0] === 0 && total === size });
    }
  }
  const leadsWithCounter = time.parts.length === 0 && numeric[0] === 0 && table.isCounter(0);
  if (leadsWithCounter && [4, count + 1].includes(numeric.length)) numeric = numeric.slice(1);
  const twoAxesAndMagnitude = numeric.length === 3 && table.isMagnitudeOf(numeric[2], numeric.slice(0, 2));
  if (twoAxesAndMagnitude) {
    throw recordingError(
      "The recording seems to hold two axes and their magnitude. Say which two in axes, or in replayColumns.",
    );
  }
  if (numeric.length === 3 || numeric.length === count) return withCounter({ axes: spread(numeric), time });
  throw recordingError(
    `The recording has ${numeric.length} columns of numbers, and none is named x, y or z. ${SETTLE}`,
  );
}

export function chooseColumns(kind: Format["kind"], names: Name[], table: Head, options: ReadOptions): Columns {
  const roles = options.replayColumns;
  const named = names.some(({ axis }) => axis);
  if (!roles) return named ? columnsByName(names, table) : columnsByContent(names, table, options);
  if (kind !== "json" || !axisIndexes(names)?.some((column) => column >= 0)) return columnsByRole(roles, names, table);
  // Keys that name the axes are surer than their order, so the roles give only the unit of the time.
  const { axes, time } = columnsByName(names, table);
  const [, unitMs = time.unitMs] =
    Object.entries(COUNTED_MS).find(([role]) => roles.includes(role as ColumnRole)) ?? [];
  return { axes, time: { ...time, unitMs } };
}
