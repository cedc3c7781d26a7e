import { type Vector, vectorOf } from "../vector";
import type { DateOrder } from "./dates";
import { axisIndexes, readName, scalesOf } from "./names";
import { parseNumeral } from "./numerals";
import { type Format, type Line, type Outcome, type ReadOptions, recordingError } from "./row";
import { type TimeReader, timeReaderFor } from "./times";

type Json = Record<string, unknown>;

/** An object with the axes, and the message that it is the payload of. */
interface Item {
  reading: Json;
  message?: Json;
  lost?: number;
}

const MOST_LINES_IN_AN_OBJECT = 100_000;

export function looksLikeJson(head: Line[]): boolean {
  return head.filter(({ text }) => /^\s*(\[\s*)?\{\s*("|$)/.test(text)).length > 0;
}

function isObject(value: unknown): value is Json {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

function itemsOf(value: unknown, message?: Json): (Item | "bad")[] {
  if (Array.isArray(value))
    return value.map((element) => (isObject(element) ? itemsOf(element, message) : ["bad" as const])).flat();
  if (!isObject(value)) return ["bad"];
  if (message || !("payload" in value)) return [{ reading: value, message }];
  const items = itemsOf(value.payload, value);
  const lost = isObject(value.rm3100) ? value.rm3100.lost : undefined;
  if (typeof items[0] === "object" && Number.isSafeInteger(lost) && (lost as number) > 0)
    items[0].lost = lost as number;
  return items;
}

/** Finds the objects in JSON lines, and in indented JSON by its indentation, so that one broken object spoils no other. */
class ItemScanner {
  private open: { indent: number; lines: string[] } | undefined;

  scan({ text }: Line): (Item | "bad")[] {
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
      return itemsOf(JSON.parse(bare.startsWith("[") === bare.endsWith("]") ? bare : bare.replace(/^\[|\]$/, "")));
    } catch {
      return ["bad"];
    }
  }
}

function cellOf(value: unknown): string {
  return typeof value === "number" || typeof value === "string" ? String(value).trim() : "";
}

/** Objects with x, y and z: runMag's JSON lines, and what the json and file nodes save of payloads or whole messages. */
export class JsonFormat implements Format {
  scales: Vector | undefined;
  ownMessages: boolean;
  private readonly scanner = new ItemScanner();
  private readonly axisKeys: (string | undefined)[];
  private readonly timeKey: string | undefined;
  private readonly readTime: TimeReader | undefined;

  constructor(head: Line[], order: DateOrder, options: ReadOptions) {
    const scanner = new ItemScanner();
    const axesIn = ({ reading }: Item): number => Object.keys(reading).filter((key) => readName(key).axis).length;
    const items = head
      .flatMap((line) => scanner.scan(line))
      .filter((item) => item !== "bad")
      .slice(0, 200);
    const [model] = items.toSorted((a, b) => Math.min(axesIn(b), 3) - Math.min(axesIn(a), 3));
    const keys = Object.keys(model?.reading ?? {}).slice(0, 256);
    const names = keys.map(readName);
    const axes = axisIndexes(names);
    if (!axes?.some((index) => index >= 0)) {
      throw recordingError(
        'The recording is JSON, but its objects do not have one each of "x", "y" and "z". Save readings or whole messages.',
      );
    }
    this.axisKeys = axes.map((index) => keys[index]);
    this.scales = scalesOf(names, axes);
    this.ownMessages = "magnitude" in model.reading;
    const allKeys = new Set(items.flatMap(({ reading, message }) => Object.keys({ ...reading, ...message })));
    this.timeKey = [...allKeys].find((key) => readName(key).isTime);
    if (this.timeKey === undefined) return;
    const unitMs = readName(this.timeKey).timeUnitMs ?? (this.ownMessages && model.message?.rm3100 ? 1 : undefined);
    this.readTime = timeReaderFor(
      items.map((item) => this.timeCell(item)),
      { unitMs, decimalComma: false, order },
      options,
    );
  }

  parse(line: Line): Outcome[] {
    return this.scanner.scan(line).map((item) => (item === "bad" ? item : this.outcomeOf(item)));
  }

  finish(): Outcome[] {
    return this.scanner.finish();
  }

  private timeCell({ reading, message }: Item): string {
    return cellOf(reading[this.timeKey!] ?? message?.[this.timeKey!]);
  }

  private outcomeOf(item: Item): Outcome {
    const { axisKeys } = this;
    const values = vectorOf((axis) => parseNumeral(cellOf(item.reading[axisKeys[axis] ?? ""]), false));
    const timeMs = this.readTime?.(this.timeCell(item));
    const incomplete = values.some((value, axis) => axisKeys[axis] !== undefined && Number.isNaN(value));
    return incomplete || Number.isNaN(timeMs) ? "bad" : { values, timeMs, lost: item.lost };
  }
}
