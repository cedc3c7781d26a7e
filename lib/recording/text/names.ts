import type { Axis } from "../../signal/vector";
import type { Unit } from "../row";
import { hasNumber } from "./numerals";
import { joinPrefixes, unitOfWord } from "./units";

/** What a column heading, a label or a JSON key says of its values. */
export interface Name {
  words: string[];
  axis?: Axis;
  /** How surely it is the magnetic field: "mag_x" and "x (µT)" beat "x", which beats "x_raw". */
  rank: number;
  /** It is an axis of another sensor. */
  foreign: boolean;
  unit?: Unit;
  isTime: boolean;
  isTemperature: boolean;
  /** It says which sensor a row is from. */
  isSensor: boolean;
  timeUnitMs?: number;
}

const oneOf = (words: string): RegExp => new RegExp(`^(${words.replaceAll(" ", "|")})$`);

const RANKS: [RegExp, number][] = [
  [oneOf("mag magn magnet magnetic magnetometer compass"), 3],
  [oneOf("m b h field payload"), 2],
  [oneOf("raw counts? lsb uncal uncalibrated uncorrected"), -4],
  [oneOf("offset bias covariance variance std stddev error noise min max"), -8],
];
const FOREIGN = oneOf(
  "acc accel acceleration accelerometer gyr gyro gyroscope gravity pos position pose orientation quaternion angular velocity vel rad dps deg",
);
/** Units in which no field is measured. A small g is gravity. */
const FOREIGN_UNIT = /m\/s|°\/s|[([](g|m|mm|cm)[)\]]/;
const GLUED =
  /^(?:(a|g|m|b|h|acc|accel|gyro?|magn?|field|raw|compass)([xyz])|([xyz])(acc|accel|gyro?|magn?|field|raw|counts?))$/;
const SHORT: Record<string, string> = { a: "acc", g: "gyro" };
const TIME = oneOf(
  "t ts time times timestamp timestamps stamp date datetime utc epoch unix unixtime elapsed uptime zeit datum millis micros ms us ns seconds? secs?",
);
const TIME_UNITS: [RegExp, number][] = [
  [oneOf("ms msecs? millis milliseconds?"), 1],
  [oneOf("us usecs? micros microsecs? microseconds?"), 1e-3],
  [oneOf("ns nsecs? nanos nanosecs? nanoseconds?"), 1e-6],
  [oneOf("s secs? seconds?"), 1000],
  [oneOf("min minutes?"), 60_000],
  [oneOf("h hours?"), 3_600_000],
];

const TEMPERATURE = oneOf("temp temperature temperatur rt rtemp lt ltemp degc celsius");
const SENSOR =
  /^((sensor|device|dev|station|node|board|probe)( (id|name|no|nr))?|id|site|location|topic|host|addr|address|mac)$/;

/** The B of "Sensor B" does not mean the field. */
const SENSOR_LETTER = /\b(sensor|device|board|probe|node)[ _][a-w]\b/gi;

function wordsOf(heading: string): string[] {
  const plain = heading
    .slice(-200)
    .normalize("NFKC")
    .replace(/Â?[µμΜ]|[?\ufffd](?=t\b)/gi, "u");
  // A last capital T or G stays on its word, which may be a unit that is not known.
  const spaced = joinPrefixes(plain)
    .replace(SENSOR_LETTER, "$1")
    .replace(/([a-z]{2})(?![TG](?![a-zA-Z]))([A-Z])/g, "$1 $2");
  const words = (spaced.toLowerCase().match(/[a-z]+/g) ?? []).flatMap(
    (word) =>
      GLUED.exec(word)
        ?.slice(1)
        .filter(Boolean)
        .map((part) => SHORT[part] ?? part) ?? [word],
  );
  // The elements of a list, such as mag[0].
  const index = /(?:\[|[a-z][_.]?)([012])(?:\]|\s*$)/i.exec(spaced)?.[1];
  const isList =
    index &&
    !words.some((word) => /^[xyz]$/.test(word)) &&
    words.some((word) => RANKS[0][0].test(word) || FOREIGN.test(word) || /^(field|payload)$/.test(word));
  return isList ? [...words, "xyz"[Number(index)]] : words;
}

export function readName(heading: string): Name {
  const words = wordsOf(heading);
  const has = (pattern: RegExp): boolean => words.some((word) => pattern.test(word));
  const axes = words.filter((word) => /^[xyz]$/.test(word));
  const unit = words.map(unitOfWord).findLast((value) => value !== undefined);
  const foreign = (has(FOREIGN) || FOREIGN_UNIT.test(heading)) && !has(RANKS[0][0]);
  const rank = RANKS.reduce(
    (sum, [pattern, points]) => sum + (has(pattern) ? points : 0),
    unit && unit !== "counts" ? 1 : 0,
  );
  if (axes.length === 1)
    return { words, axis: axes[0] as Axis, rank, foreign, unit, isTime: false, isTemperature: false, isSensor: false };
  // "T" alone is a time, and "T (°C)" a temperature.
  const isTemperature = has(TEMPERATURE) || /^t (c|f)$/.test(words.join(" "));
  const isTime = has(TIME) && !isTemperature && !has(/^[cfk]$/);
  const isSensor = SENSOR.test(words.join(" "));
  return {
    words,
    rank,
    foreign,
    isTime,
    isTemperature,
    isSensor,
    timeUnitMs: TIME_UNITS.find(([pattern]) => has(pattern))?.[1],
  };
}

export const isFieldAxis = ({ axis, foreign }: Name): boolean => axis !== undefined && !foreign;

/** Whether these cells are headings, with `least` axes or more among them. */
export function namesAxes(cells: string[], least: number): boolean {
  const hasValue = cells.some((cell) => hasNumber(cell) || /\d:\d\d/.test(cell));
  return !hasValue && new Set(cells.map((cell) => readName(cell).axis).filter(Boolean)).size >= least;
}

/** For x, y and z, the index of the best name; -1 where there is none. Undefined if two are equally good. */
export function axisIndexes(names: Name[]): number[] | undefined {
  const indexes: number[] = [];
  for (const axis of "xyz") {
    const own = names.filter((name) => isFieldAxis(name) && name.axis === axis);
    const best = own.filter(({ rank }) => own.every((other) => other.rank <= rank));
    if (best.length > 1) return undefined;
    indexes.push(names.indexOf(best[0]));
  }
  return indexes;
}

/** The unit of each axis, where an axis without one takes its neighbours'. */
export function unitsOf(own: (Unit | undefined)[], fallback?: Unit): Unit[] | undefined {
  const common = own.find((unit) => unit !== undefined) ?? fallback;
  return common && own.map((unit) => unit ?? common);
}
