import { quote, reasonOf } from "../errors";
import { recordingError } from "../recording/row";

export const LIMITS = { bytes: 1024 * 1024, readings: 10_000 };
const KEY = /"[^"]*"(?=\s*:)/g;
/** The keys of one reading are within this much of its text. */
const KEYS_WITHIN = 400;

export interface InputMessage {
  payload?: unknown;
  topic?: unknown;
  retain?: unknown;
  timestamp?: unknown;
  rm3100?: unknown;
}

function refuseSize(what: string): never {
  throw recordingError(`msg.payload has ${what}. Send it in smaller parts.`);
}

function countOf(text: string, mark: string): number {
  let count = 0;
  for (let at = text.indexOf(mark); at >= 0; at = text.indexOf(mark, at + 1)) count++;
  return count;
}

function jsonOf({ payload, timestamp, rm3100 }: InputMessage): string {
  if (Array.isArray(payload) && payload.length > LIMITS.readings) refuseSize(`over ${LIMITS.readings} readings`);
  try {
    const isListOfLines =
      Array.isArray(payload) &&
      payload.length > 0 &&
      payload.every((each) => typeof each === "string" || Array.isArray(each));
    if (isListOfLines)
      return payload.map((each) => `${typeof each === "string" ? each : JSON.stringify(each)}\n`).join("");
    // A measure node's own message has the time and the losses beside its payload.
    return JSON.stringify(rm3100 ? { payload, timestamp, rm3100 } : payload);
  } catch (error) {
    throw recordingError(`msg.payload is not plain data (${reasonOf(error)}). Send an object such as {x, y, z}.`);
  }
}

/** A message's payload as text. A Buffer's bytes are kept as they are, since a character may be split between two. */
export function textOf(message: InputMessage): string {
  const { payload } = message;
  if (Buffer.isBuffer(payload) && payload.length > LIMITS.bytes) refuseSize("over 1 MiB");
  let text: string;
  if (Buffer.isBuffer(payload)) text = payload.toString("latin1");
  else if (typeof payload === "string" || typeof payload === "number") text = String(payload);
  else if (typeof payload === "object" && payload !== null) text = jsonOf(message);
  else
    throw recordingError(`msg.payload must be an object, a list, text, a Buffer or a number, not ${quote(payload)}.`);
  if (text.length > LIMITS.bytes) refuseSize("over 1 MiB");
  if (text.length > LIMITS.readings && Math.max(countOf(text, "\n"), countOf(text, "},{")) > LIMITS.readings) {
    refuseSize(`over ${LIMITS.readings} lines or readings`);
  }
  return text;
}

/** The keys of a text that is one whole JSON value. Undefined for any other text. */
export function keysOf(text: string): string | undefined {
  const isWhole = (text.startsWith("{") || text.startsWith("[{")) && /[}\]]\s*$/.test(text.slice(-4));
  if (!isWhole || text.lastIndexOf("\n", text.length - 2) >= 0) return undefined;
  const firstEnd = text.indexOf("},{");
  return text
    .slice(0, firstEnd < 0 ? KEYS_WITHIN : Math.min(firstEnd, KEYS_WITHIN))
    .match(KEY)
    ?.join();
}

/** An error comes by itself, or among a few lines from a serial port. */
const LONGEST_WITH_ERROR = 4096;
const ERROR_LINE =
  /^\s*\{(?![^\n]*"[xyz]"\s*:)[^\n]{0,200}"error"\s*:\s*(?!\s|null|false|0\b|"")("[^"\n]*"|[^,}\n]+)[^\n]*\n?/m;

/** Splits a text at its first message that has an `error` and no axes. */
export function splitAtError(text: string): { before: string; error: string; after: string } | undefined {
  const match = text.length < LONGEST_WITH_ERROR && text.includes('"error"') ? ERROR_LINE.exec(text) : null;
  if (!match) return undefined;
  const error = match[1].replace(/^"|"$/g, "");
  return { before: text.slice(0, match.index), error, after: text.slice(match.index + match[0].length) };
}
