import { isFieldAxis, readName } from "../names";
import { type Cells, type Dialect, type Line, recordingError } from "../row";
import { type Unwrapper, withStamp } from "./wrapping";

type Json = Record<string, unknown>;

/** An object with the axes, and the message that it is the payload of. */
interface Item {
  reading: Json;
  message?: Json;
  lost?: number;
}

const MOST_LINES_IN_AN_OBJECT = 100_000;

const MOST = { keys: 4096, depth: 6, listed: 9 };
/** Before an object there may be a topic, as mosquitto_sub -v prints it. */
const TOPIC = /^[^\s{["',;][^{",;]* (?=\[?\{)/;

export function looksLikeJson(head: Line[], unwrap: Unwrapper): boolean {
  return head.some(({ text }) => /^\s*(\[\s*)?\{\s*(["']|$)/.test(unwrap(text).body.replace(TOPIC, "")));
}

/** Python writes NaN, None and single quotes. */
function parseLoosely(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    const quoted = text.includes('"') ? text : text.replaceAll("'", '"');
    return JSON.parse(
      quoted.replace(
        /("(?:[^"\\]|\\.)*")|-?\b(?:nan|inf|infinity|none|true|false)\b/gi,
        (_, string?: string) => string ?? "null",
      ),
    );
  }
}

function isObject(value: unknown): value is Json {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

function itemsOf(value: unknown, message?: Json): (Item | "bad")[] {
  if (Array.isArray(value))
    return value.map((element) => (isObject(element) ? itemsOf(element, message) : ["bad" as const])).flat();
  if (!isObject(value)) return ["bad"];
  if (message || !(isObject(value.payload) || (Array.isArray(value.payload) && isObject(value.payload[0]))))
    return [{ reading: value, message }];
  const items = itemsOf(value.payload, value);
  const lost = isObject(value.rm3100) ? value.rm3100.lost : undefined;
  if (typeof items[0] === "object" && Number.isSafeInteger(lost) && (lost as number) > 0)
    items[0].lost = lost as number;
  return items;
}

/** Finds the objects in JSON lines, and in indented JSON by its indentation, so that one broken object spoils no other. */
class ItemScanner {
  private open: { indent: number; lines: string[] } | undefined;

  scan(text: string): (Item | "bad")[] {
    if (!this.open && text.startsWith('{"') && text.endsWith("}")) return this.parse(text);
    const trimmed = text.trim();
    const indent = text.length - text.trimStart().length;
    const { open } = this;
    if (trimmed === "") return [];
    if (open && (indent > open.indent || /^["}]/.test(trimmed)) && open.lines.length < MOST_LINES_IN_AN_OBJECT) {
      open.lines.push(trimmed);
      if (indent > open.indent || !trimmed.startsWith("}")) return [];
      this.open = undefined;
      return this.parse(open.lines.join(""));
    }
    const broken = this.finish();
    if (/^\[?\s*\{$/.test(trimmed)) this.open = { indent, lines: ["{"] };
    else if (!/^([[\],]+$|#|\/\/)/.test(trimmed)) return [...broken, ...this.parse(trimmed)];
    return broken;
  }

  finish(): "bad"[] {
    const broken = this.open !== undefined;
    this.open = undefined;
    return broken ? ["bad"] : [];
  }

  private parse(text: string): (Item | "bad")[] {
    try {
      const bare = text.replace(/,$/, "");
      // One element of a list may share its line with a bracket of the list.
      return itemsOf(parseLoosely(bare.startsWith("[") === bare.endsWith("]") ? bare : bare.replace(/^\[|\]$/, "")));
    } catch {
      return ["bad"];
    }
  }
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

function cellAt(object: unknown, path: string[]): string {
  let value = object;
  for (const key of path) value = (value as Json | null | undefined)?.[key];
  return typeof value === "number" || typeof value === "string" ? String(value).trim() : "";
}

/** Objects, each key of which is a column: runMag's JSON lines, and what the json and file nodes save of payloads or messages. */
export class JsonLines implements Dialect {
  readonly kind = "json";
  readonly headings: string[];
  readonly titles: string[] = [];
  readonly rows: string[][];
  private readonly scanner = new ItemScanner();
  private readonly paths: string[][];
  /** The topic of the readings, where the file has several. */
  private readonly topic: string | undefined;

  constructor(
    head: Line[],
    private readonly unwrap: Unwrapper,
  ) {
    const found = head
      .flatMap((line) => this.itemsOf(line))
      .flatMap(({ item, ...rest }) => (item === "bad" ? [] : [{ item, ...rest }]))
      .slice(0, 200);
    this.scanner.finish();
    const axesIn = ({ reading }: Item): number =>
      Math.min(
        3,
        pathsIn(reading)
          .map((path) => readName(headingOf(path)))
          .filter(isFieldAxis).length,
      );
    const scoreOf = ({ item, topic }: (typeof found)[number]): number =>
      1000 * axesIn(item) + found.filter((other) => other.topic === topic).length;
    const [model] = found
      .slice(0, 20)
      .map((each) => ({ ...each, score: scoreOf(each) }))
      .sort((a, b) => b.score - a.score);
    if (!model)
      throw recordingError(
        "The recording looks like JSON, but has no whole object. Check that replayFile is the right file.",
      );
    this.topic = model.topic;
    const own = found.filter(
      ({ topic, item }) => topic === this.topic && axesIn(item) >= Math.min(1, axesIn(model.item)),
    );
    const timeKeys = (message: Json = {}): string[][] =>
      Object.keys(message)
        .filter((key) => readName(key).isTime)
        .map((key) => [key]);
    const paths = new Map(
      own
        .flatMap(({ item }) => [...pathsIn(item.reading), ...timeKeys(item.message)])
        .map((path) => [headingOf(path), path]),
    );
    // A key that few objects have is damage, or belongs to another kind of message.
    this.paths = [...paths.values()]
      .slice(0, MOST.keys)
      .filter(
        (path) =>
          own.filter(({ item }) => cellAt(item.reading, path) || cellAt(item.message, path)).length > own.length / 4,
      );
    this.headings = withStamp(model.stamp === undefined ? undefined : "time", this.paths.map(headingOf));
    if (model.item.message?.rm3100)
      this.headings = this.headings.map((heading) => (heading === "timestamp" ? "timestamp (ms)" : heading));
    const { unit } = isObject(model.item.message?.rm3100) ? model.item.message.rm3100 : { unit: undefined };
    if (unit === "nT" || unit === "mG") this.titles.push(unit === "mG" ? "milligauss" : unit);
    this.rows = own.map(({ item, stamp }) => this.cells(item, stamp));
  }

  cellsOf(line: Line): (Cells | "bad")[] {
    const rows: (Cells | "bad")[] = [];
    for (const { item, stamp, topic } of this.itemsOf(line)) {
      if (topic === this.topic || topic === undefined) rows.push(item === "bad" ? item : this.cells(item, stamp));
      else if (!/^[\p{L}\d_$/.:@ -]+$/u.test(topic)) rows.push("bad");
    }
    return rows;
  }

  finish(): "bad"[] {
    return this.scanner.finish();
  }

  private itemsOf({ text }: Line): { item: Item | "bad"; stamp?: string; topic?: string }[] {
    const { stamp, body } = this.unwrap(text);
    const topic = body.startsWith("{") ? undefined : (TOPIC.exec(body) ?? /^[\w$-]*\/\S* /.exec(body))?.[0];
    return this.scanner.scan(body.slice(topic?.length)).map((item) => ({ item, stamp, topic }));
  }

  private cells({ reading, message, lost }: Item, stamp: string | undefined): Cells {
    const cells: Cells = withStamp(
      stamp,
      this.paths.map((path) => cellAt(reading, path) || cellAt(message, path)),
    );
    if (lost) cells.lost = lost;
    return cells;
  }
}
