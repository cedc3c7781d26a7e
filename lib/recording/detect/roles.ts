import type { TimeColumns } from "../format";
import { type ReadOptions, recordingError, type Words } from "../row";
import type { ColumnRole } from "../settings";
import { axisIndexes, type Name } from "../text/names";
import type { ColumnFacts } from "./column-facts";
import { splitTime, timeByContent, timeByName, writtenTime } from "./time-columns";

export interface Roles {
  /** The column of x, y and z; -1 for an axis that is absent. */
  axes: number[];
  time: TimeColumns;
  /** Laid out as the csv node saves this package's readings. */
  ownMessages?: boolean;
}

const adviceIn = (words: Words): string => `Name the columns in ${words.columns}, such as "time,-,x,y,z".`;
/** The search for a magnitude takes the square of this many steps. Among more columns, some would fit by chance. */
const MOST_SEARCHED_COLUMNS = 40;
const COUNTED_MS = { s: 1000, ms: 1, us: 1e-3, ns: 1e-6 };

function rolesAsGiven(roles: ColumnRole[], names: Name[], facts: ColumnFacts, words: Words): Roles {
  if (roles.findLastIndex((role) => role !== "-") >= facts.width) {
    throw recordingError(
      `There are ${roles.length} names in ${words.columns}, but the ${words.source} has ${facts.width} columns. Correct it.`,
    );
  }
  const indexOf = (role: string): number => roles.indexOf(role as ColumnRole);
  const axes = [..."xyz"].map(indexOf);
  const written = ["date", "time"].map(indexOf).filter((column) => column >= 0);
  const counted = Object.entries(COUNTED_MS)
    .map(([role, unitMs]) => ({ column: indexOf(role), unitMs }))
    .filter(({ column }) => column >= 0);
  const timeCount = counted.length + written.length;
  const split = splitTime(names, facts);
  if (split && (timeCount === 0 || split.parts.includes(written[0]))) return { axes, time: split };
  const finest = counted.at(-1);
  // Beside a coarser time, a count that stays under a second is its fraction.
  const fraction =
    finest && timeCount > 1 && facts.isWithin(finest.column, 0, 1000 / finest.unitMs) ? finest : undefined;
  const main = counted.find((count) => count !== fraction);
  const time = main
    ? { parts: [main.column], unitMs: main.unitMs }
    : { parts: written, unitMs: names[written[0]]?.timeUnitMs };
  return { axes, time: { ...time, fraction } };
}

function rolesByName(names: Name[], facts: ColumnFacts, words: Words): Roles {
  const axes = axisIndexes(names);
  if (!axes) throw recordingError(`Several columns of the ${words.source} could be the same axis. ${adviceIn(words)}`);
  if (axes.every((column) => column < 0)) {
    throw recordingError(
      `The ${words.source} has no magnetic field: its x, y and z are another sensor's, such as an accelerometer's. Export the magnetometer's data.`,
    );
  }
  return { axes, time: timeByName(names, facts, axes) };
}

/** Adjacent columns whose magnitude is in a column after them, or in the one before. */
function findByMagnitude(
  numeric: number[],
  size: number,
  facts: ColumnFacts,
): { parts: number[]; total: number } | undefined {
  if (numeric.length > MOST_SEARCHED_COLUMNS) return undefined;
  for (let first = 0; first + size <= numeric.length; first++) {
    const parts = numeric.slice(first, first + size);
    const total = [...numeric.slice(first + size), ...numeric.slice(0, first).slice(-1)].find((column) =>
      facts.isMagnitudeOf(column, parts),
    );
    if (total !== undefined) return { parts, total };
  }
  return undefined;
}

/** With no magnitude, there must be no other numbers to choose from, but for a count at either end. */
function findByElimination(
  numeric: number[],
  axisCount: number,
  isTimed: boolean,
  facts: ColumnFacts,
  words: Words,
): number[] {
  const hasSpare = !isTimed && [4, axisCount + 1].includes(numeric.length);
  const count = hasSpare
    ? [numeric[0], numeric[numeric.length - 1]].find((column) => facts.risesSteadily(column))
    : undefined;
  const parts = numeric.filter((column) => column !== count);
  if (parts.length === 3 && facts.isMagnitudeOf(parts[2], parts.slice(0, 2))) {
    throw recordingError(
      `The ${words.source} seems to hold two axes and their magnitude. Say which two in axes, or in ${words.columns}.`,
    );
  }
  if (parts.length === 3 || parts.length === axisCount) return parts;
  throw recordingError(
    `The ${words.source} has ${parts.length} columns of numbers, and none is named x, y or z. ${adviceIn(words)}`,
  );
}

function rolesByContent(names: Name[], facts: ColumnFacts, { axes: enabled, words }: ReadOptions): Roles {
  const time =
    names.length > 0 ? timeByName(names, facts, []) : (splitTime(names, facts) ?? { parts: writtenTime(facts) });
  if (time.parts.length === 0) time.parts = facts.where(facts.isEpoch).slice(0, 1);
  const numeric = facts.where(
    (column) => facts.isNumeric(column) && !time.parts.includes(column) && !names[column]?.foreign,
  );
  const found = findByMagnitude(numeric, 3, facts) ?? findByMagnitude(numeric, enabled.length, facts);
  const parts = found?.parts ?? findByElimination(numeric, enabled.length, time.parts.length > 0, facts, words);
  const axes = [..."xyz"].map((axis) => parts[(parts.length === 3 ? "xyz" : enabled).indexOf(axis)] ?? -1);
  return { axes, time, ownMessages: found && parts[0] === 0 && found.total === parts.length };
}

/** Finds the columns of the axes and the time. */
export function chooseRoles(isJson: boolean, names: Name[], facts: ColumnFacts, options: ReadOptions): Roles {
  const given = options.replayColumns;
  if (!given) {
    const roles = names.some(({ axis }) => axis)
      ? rolesByName(names, facts, options.words)
      : rolesByContent(names, facts, options);
    return roles.time.parts.length > 0 ? roles : { ...roles, time: timeByContent(names, facts, roles.axes, options) };
  }
  if (!isJson || !axisIndexes(names)?.some((column) => column >= 0))
    return rolesAsGiven(given, names, facts, options.words);
  // Keys that name the axes are surer than their order, so the roles give only the unit of the time.
  const { axes, time } = rolesByName(names, facts, options.words);
  const unitMs = Object.entries(COUNTED_MS).find(([role]) => given.includes(role as ColumnRole))?.[1];
  return { axes, time: { ...time, unitMs: unitMs ?? time.unitMs } };
}
