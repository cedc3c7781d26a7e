import type { JsonLayout, Wrapping } from "../format";
import { cellOf, itemsOfLine, type Placed, TOPIC } from "../parse/json";
import { isObject, type Item, ItemScanner } from "../parse/json-items";
import { unwrap, withStamp } from "../parse/wrapping";
import { type Line, type ReadOptions, recordingError } from "../row";
import { chooseSensor } from "../sensors";
import { isFieldAxis, readName } from "../text/names";
import { type HeadTable, withStampHeading } from "./head-table";
import { COMMON_SHARE } from "./tuning";

const MOST = { items: 200, keys: 500, depth: 6, listed: 9 };
const OBJECT_START = /^\s*(\[\s*)?\{\s*(["']|[a-z_]\w*\s*:|$)/i;

type Whole = Placed & { item: Item; axes: number };

export function looksLikeJson(head: Line[], wrapping: Wrapping): boolean {
  return head.some(({ text }) => OBJECT_START.test(unwrap(text, wrapping).body.replace(TOPIC, "")));
}

/** The paths to the plain values in an object. */
function pathsIn(value: unknown, depth = 0): string[][] {
  if (typeof value !== "object" || value === null) return [[]];
  if (depth >= MOST.depth || (Array.isArray(value) && value.length > MOST.listed)) return [];
  return Object.entries(value)
    .slice(0, MOST.keys)
    .flatMap(([key, each]) => pathsIn(each, depth + 1).map((path) => [key, ...path]));
}

const headingOf = (path: string[]): string => path.join(".").replace(/\.(\d)$/, "[$1]");

function wholeItems(head: Line[], wrapping: Wrapping): Whole[] {
  const scanner = new ItemScanner();
  const axesIn = ({ reading }: Item): number =>
    Math.min(3, pathsIn(reading).filter((path) => isFieldAxis(readName(headingOf(path)))).length);
  return head
    .flatMap(({ text }) => itemsOfLine(text, wrapping, scanner))
    .filter(({ item }) => item !== "bad")
    .slice(0, MOST.items)
    .map((placed) => ({ ...placed, item: placed.item as Item, axes: axesIn(placed.item as Item) }));
}

/** A key that few objects have is damage, or belongs to another kind of message. */
function commonPaths(items: Item[]): string[][] {
  const timeKeys = ({ message = {} }: Item): string[][] =>
    Object.keys(message).flatMap((key) => (readName(key).isTime ? [[key]] : []));
  const paths = new Map(
    items.flatMap((item) => [...pathsIn(item.reading), ...timeKeys(item)]).map((path) => [headingOf(path), path]),
  );
  const isCommon = (path: string[]): boolean =>
    items.filter((item) => cellOf(item, path)).length > COMMON_SHARE * items.length;
  return [...paths.values()]
    .slice(0, MOST.keys)
    .filter((path) => isCommon(path) || readName(headingOf(path)).isTemperature);
}

/** The topics that carry a field. One that comes just once, beside a frequent one, is damage. */
function topicsOf(found: Whole[]): string[] {
  const mostAxes = Math.max(...found.map(({ axes }) => axes));
  const topics = found.flatMap(({ topic, axes }) => (topic !== undefined && axes === mostAxes ? [topic] : []));
  const repeated = topics.filter((topic) => topics.indexOf(topic) !== topics.lastIndexOf(topic));
  return [...new Set(repeated.length > topics.length / 2 ? repeated : topics)];
}

export function detectJson(
  head: Line[],
  wrapping: Wrapping,
  { replaySensor: wantedSensor, words }: ReadOptions,
): HeadTable {
  const found = wholeItems(head, wrapping);
  if (found.length === 0)
    throw recordingError(`The ${words.source} looks like JSON, but has no whole object. ${words.noReadings}`);
  const names = topicsOf(found);
  const topics = names.length > 0 ? chooseSensor(names, wantedSensor) : undefined;
  const modelTopic = names.find((name) => name === topics?.chosen) ?? names.at(0);
  const ofTopic = found.filter(({ topic }) => topic === modelTopic);
  const own = ofTopic.some(({ axes }) => axes > 0) ? ofTopic.filter(({ axes }) => axes > 0) : ofTopic;
  const layout: JsonLayout = { kind: "json", wrapping, paths: commonPaths(own.map(({ item }) => item)), topics };

  // This package's own messages have their times in ms, and name their unit if it is not µT.
  const details = own.at(0)?.item.message?.rm3100;
  const headings = layout.paths
    .map(headingOf)
    .map((heading) => (details && heading === "timestamp" ? "timestamp (ms)" : heading));
  const unit = isObject(details)
    ? ({ nT: "nT", mG: "milligauss" } as Record<string, string>)[String(details.unit)]
    : undefined;
  const rows = own.map(({ item, stamp }) =>
    withStamp(
      stamp,
      layout.paths.map((path) => cellOf(item, path)),
    ),
  );
  return { layout, headings: withStampHeading(layout, headings), titles: typeof unit === "string" ? [unit] : [], rows };
}
