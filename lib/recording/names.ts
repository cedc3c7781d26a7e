import type { Axis } from "../vector";
import { scaleOfWord } from "./units";

/** What a column heading or a JSON key says of its values. */
export interface Name {
  axis?: Axis;
  /** How surely it is the magnetic field: "mag_x" and "x (µT)" beat "x", which beats "x_raw". */
  rank: number;
  /** µT in one unit. */
  scale?: number;
  isTime: boolean;
  timeUnitMs?: number;
}

const MAGNETIC = /^(m|b|h|mag|magn|magnet|magnetic|magnetometer|field|compass|payload)$/;
const OTHER_SENSOR =
  /^(a|acc|accel|acceleration|accelerometer|gyr|gyro|gyroscope|gravity|pos|position|raw|counts?|offset|lsb)$/;
const TIME =
  /^(t|ts|time|times|timestamp|date|datetime|utc|epoch|unix|unixtime|elapsed|uptime|zeit|datum|millis|micros|ms|seconds?|secs?)$/;
const TIME_UNITS: [RegExp, number][] = [
  [/^(ms|msec|millis|milliseconds?)$/, 1],
  [/^(s|secs?|seconds?)$/, 1000],
  [/^(us|usec|micros|microseconds?)$/, 1e-3],
  [/^(ns|nanoseconds?)$/, 1e-6],
  [/^(min|minutes?)$/, 60_000],
  [/^(h|hours?)$/, 3_600_000],
];

function wordsOf(heading: string): string[] {
  const spaced = heading
    .slice(0, 100)
    .normalize("NFKC")
    .replace(/Â?[µμΜ]|[?\ufffd](?=t\b)/gi, "u")
    .replace(/([a-z]{2})([A-Z])/g, "$1 $2");
  const words = spaced.toLowerCase().match(/[a-z]+/g) ?? [];
  return words.flatMap((word) => /^(m|b|h|mag|field)([xyz])$/.exec(word)?.slice(1) ?? [word]);
}

export function readName(heading: string): Name {
  const words = wordsOf(heading);
  const axes = words.filter((word) => /^[xyz]$/.test(word));
  const scale = words.map(scaleOfWord).findLast((value) => value !== undefined);
  if (axes.length === 1) {
    const otherSensor = words.some((word) => OTHER_SENSOR.test(word));
    const rank = (otherSensor ? -4 : 0) + (words.some((word) => MAGNETIC.test(word)) ? 2 : 0) + (scale ? 1 : 0);
    return { axis: axes[0] as Axis, rank, scale, isTime: false };
  }
  // "T" alone is a time, and "T (°C)" a temperature.
  const isTime = words.some((word) => TIME.test(word)) && !words.some((word) => /^(c|f|k|degc|temp)$/.test(word));
  const timeUnitMs = TIME_UNITS.find(([pattern]) => words.some((word) => pattern.test(word)))?.[1];
  return { rank: 0, isTime, timeUnitMs };
}

/** For x, y and z, the index of the best name; -1 where there is none. Undefined if two are equally good. */
export function axisIndexes(names: Name[]): number[] | undefined {
  const indexes: number[] = [];
  for (const axis of "xyz") {
    const best = Math.max(...names.map((name) => (name.axis === axis ? name.rank : -Infinity)));
    const isBest = (name: Name): boolean => name.axis === axis && name.rank === best;
    if (names.filter(isBest).length > 1) return undefined;
    indexes.push(names.findIndex(isBest));
  }
  return indexes;
}

/** The unit of each axis, where an axis without one takes its neighbours'. */
export function scalesOf(names: Name[], indexes: number[], fallback?: number): [number, number, number] | undefined {
  const own = indexes.map((index) => names[index]?.scale);
  const common = own.find((scale) => scale !== undefined) ?? fallback;
  return common === undefined ? undefined : [own[0] ?? common, own[1] ?? common, own[2] ?? common];
}
