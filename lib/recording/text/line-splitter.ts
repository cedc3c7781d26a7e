import { isUtf8 } from "node:buffer";
import type { Line } from "../row";

/** Room for the largest batch of readings on one line of JSON. */
export const LONGEST_LINE = 1024 * 1024;
/** Any other line is this short. A longer one would take seconds to make sense of, so it counts as damaged. */
const LONGEST_READING = 8192;
export const TOO_LONG = "(a line of over 8 kB, which is too long)";
export const COLOURS = /\x1b\[[\d;]*m/g; // eslint-disable-line no-control-regex
/** Text without these needs no decoding. */
const NOT_PLAIN = /[\x1b\x80-\uffff]/; // eslint-disable-line no-control-regex

/** Line ends are the same bytes in UTF-8 and Windows-1252, so bytes are split as Latin-1, and each line is decoded by itself. */
function decoded(text: string): string {
  const bytes = /[\u0100-\uffff]/.test(text) ? undefined : Buffer.from(text, "latin1");
  const unicode = bytes && isUtf8(bytes) ? bytes.toString("utf8") : text;
  // Files that were joined have a byte-order mark at each seam.
  return unicode.replace(COLOURS, "").replace(/^\ufeff+/, "");
}

function readable(text: string, isPlain: boolean): string {
  if (text.length > LONGEST_READING && !/\}, ?\{/.test(text.slice(0, LONGEST_READING))) return TOO_LONG;
  return isPlain ? text : decoded(text);
}

/** Cuts pieces of text into numbered lines, whatever their line ends. */
export class LineSplitter {
  count = 0;
  /** The start of a line whose end has not come. */
  rest = "";

  push(piece: string): Line[] {
    const text = this.rest + piece;
    // A carriage return at the very end may be half of a line end.
    const parts = text.includes("\r") ? text.split(/\r*\n|\r(?!$)/) : text.split("\n");
    this.rest = parts.pop()!;
    const isPlain = !NOT_PLAIN.test(text);
    return parts.map((part) => ({ number: ++this.count, text: readable(part, isPlain), terminated: true }));
  }

  /** The last line, if it has no line end. */
  flush(): Line[] {
    const { rest } = this;
    if (rest === "") return [];
    this.rest = "";
    const text = rest.endsWith("\r") ? rest.slice(0, -1) : rest;
    return [{ number: ++this.count, text: readable(text, !NOT_PLAIN.test(text)), terminated: text !== rest }];
  }
}
