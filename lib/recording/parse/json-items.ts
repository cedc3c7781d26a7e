export type Json = Record<string, unknown>;

/** An object that may have the axes, and the message that it is the payload of. */
export interface Item {
  reading: Json;
  message?: Json;
  lost?: number;
}

export type Found = Item | "bad";

const MOST_LINES_IN_AN_OBJECT = 100_000;
const STRING = String.raw`("(?:[^"\\]|\\.)*")`;
const PYTHON_WORD = new RegExp(String.raw`${STRING}|-?\b(?:nan|inf|infinity|none|true|false)\b`, "gi");
const BARE_KEY = new RegExp(String.raw`${STRING}|(?<=[{,]\s{0,8})([a-z_]\w*)(?=\s*:)`, "gi");

/** Python writes NaN, None and single quotes. Early builds of runMag leave the quotes off their keys. */
function parseLoosely(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    const repaired = (text.includes('"') ? text : text.replaceAll("'", '"'))
      .replace(BARE_KEY, (_, string?: string, key?: string) => string ?? `"${key}"`)
      .replace(PYTHON_WORD, (_, string?: string) => string ?? "null");
    return JSON.parse(repaired);
  }
}

export function isObject(value: unknown): value is Json {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

/** The items in an object, a list of objects, or a whole message with either as its payload. */
export function itemsIn(value: unknown, message?: Json): Found[] {
  if (Array.isArray(value)) return value.flatMap((element) => (isObject(element) ? itemsIn(element, message) : "bad"));
  if (!isObject(value)) return ["bad"];
  const { payload, rm3100 } = value;
  if (message || !isObject(Array.isArray(payload) ? payload[0] : payload)) return [{ reading: value, message }];
  const items = itemsIn(payload, value);
  const lost = isObject(rm3100) ? rm3100.lost : undefined;
  if (items[0] !== "bad" && Number.isSafeInteger(lost) && (lost as number) >= 0) items[0].lost = lost as number;
  return items;
}

function itemsInText(text: string): Found[] {
  try {
    const bare = text.endsWith(",") ? text.slice(0, -1) : text;
    // One element of a list may share its line with a bracket of the list.
    return itemsIn(parseLoosely(bare.startsWith("[") === bare.endsWith("]") ? bare : bare.replace(/^\[|\]$/, "")));
  } catch {
    return ["bad"];
  }
}

/** Finds the objects in JSON lines, and in indented JSON by its indentation, so that one broken object spoils no other. */
export class ItemScanner {
  private open: { indent: number; lines: string[] } | undefined;

  scan(text: string): Found[] {
    const { open } = this;
    if (!open && text.startsWith('{"') && text.endsWith("}")) return itemsInText(text);
    const trimmed = text.trim();
    if (trimmed === "") return [];
    const indent = text.length - text.trimStart().length;
    if (open && (indent > open.indent || /^["}]/.test(trimmed)) && open.lines.length < MOST_LINES_IN_AN_OBJECT) {
      open.lines.push(trimmed);
      if (indent > open.indent || !trimmed.startsWith("}")) return [];
      this.open = undefined;
      return itemsInText(open.lines.join(""));
    }
    const broken = this.finish();
    if (/^\[?\s*\{$/.test(trimmed)) this.open = { indent, lines: ["{"] };
    else if (!/^([[\],]+$|#|\/\/)/.test(trimmed)) return [...broken, ...itemsInText(trimmed)];
    return broken;
  }

  finish(): "bad"[] {
    const broken = this.open !== undefined;
    this.open = undefined;
    return broken ? ["bad"] : [];
  }
}
