import { isUtf8 } from "node:buffer";
import { readBytes } from "./bytes";
import { type Line, recordingError } from "./row";

/** Room for the largest batch of readings on one line of JSON. */
const LONGEST_LINE = 1024 * 1024;
const MOST_CONTROL_SHARE = 0.02;
const COLOURS = /\x1b\[[\d;]*m/g; // eslint-disable-line no-control-regex
const MOST_LINES_IN_A_CELL = 50;
const OPENS_QUOTE = /^(?:[^"]*"[^"]*")*(?:[^"]*[,;\t|] ?)?"[^"]*$/;
const CLOSES_QUOTE = /^(?:[^"]|"")*"(?:$|[,;\t|])/;

interface Decoder {
  chunk(bytes: Buffer): string;
  line(text: string): string;
}

/** Line ends are the same bytes in UTF-8 and Windows-1252, so each line can choose for itself. */
const byteDecoder: Decoder = {
  chunk: (bytes) => bytes.toString("latin1"),
  line(text) {
    if (!/[\x80-\xff]/.test(text)) return text;
    const bytes = Buffer.from(text, "latin1");
    return isUtf8(bytes) ? bytes.toString("utf8") : text;
  },
};

function decoderFor(start: Buffer): Decoder {
  const zeros = [0, 0];
  const looked = Math.min(start.length, 200);
  for (let index = 0; index < looked; index++) if (start[index] === 0) zeros[index % 2]++;
  const mark = start.subarray(0, 2).toString("hex");
  const littleEndian = mark === "fffe" || (zeros[1] > looked / 3 && zeros[0] === 0);
  const bigEndian = mark === "feff" || (zeros[0] > looked / 3 && zeros[1] === 0);
  if (!littleEndian && !bigEndian) return byteDecoder;
  const decoder = new TextDecoder(littleEndian ? "utf-16le" : "utf-16be");
  return { chunk: (bytes) => decoder.decode(bytes, { stream: true }), line: (text) => text };
}

/** A long run of zeros is what a power loss leaves in a text file, so it does not count. */
function looksBinary(text: string): boolean {
  const plain = text.replace(COLOURS, "").replace(/\0{8,}/g, "");
  // eslint-disable-next-line no-control-regex
  const controls = plain.match(/[\0-\x08\x0e-\x19\x1b-\x1f]/g)?.length ?? 0;
  return (
    text.startsWith("\0") || text.startsWith("ustar", 257) || controls > Math.max(2, MOST_CONTROL_SHARE * text.length)
  );
}

function hasOddQuotes(text: string): boolean {
  let odd = false;
  for (let at = text.indexOf('"'); at >= 0; at = text.indexOf('"', at + 1)) odd = !odd;
  return odd;
}

/** Joins the lines of a quoted cell. A quote that is not closed soon is damage, and its lines stay apart. */
class QuoteJoiner {
  private held: Line[] = [];

  add(line: Line, into: Line[]): void {
    const { text } = line;
    const odd = hasOddQuotes(text);
    if (odd && this.held.length > 0 && CLOSES_QUOTE.test(text)) {
      const lines = [...this.held.splice(0), line];
      into.push({ ...line, number: lines[0].number, text: lines.map((each) => each.text).join(" ") });
      return;
    }
    if (odd || this.held.length >= MOST_LINES_IN_A_CELL) this.finish(into);
    (this.held.length > 0 || (odd && text.length < 10_000 && OPENS_QUOTE.test(text)) ? this.held : into).push(line);
  }

  finish(into: Line[]): void {
    into.push(...this.held.splice(0));
  }
}

/** A text file's lines, a chunk at a time, whatever its encoding and line ends. */
export async function* readLines(path: string): AsyncGenerator<Line[], void> {
  const joiner = new QuoteJoiner();
  let decoder: Decoder | undefined;
  let rest = "";
  let number = 0;
  const lineOf = (text: string, terminated: boolean): Line => ({
    number: ++number,
    // Files that were joined have a byte-order mark at each seam.
    text: decoder!.line(text.includes("\x1b") ? text.replace(COLOURS, "") : text).replace(/^\ufeff+/, ""),
    terminated,
  });
  for await (const bytes of readBytes(path)) {
    const first = !decoder;
    decoder ??= decoderFor(bytes);
    const text = decoder.chunk(bytes);
    if (first && looksBinary(text)) {
      throw recordingError(
        `${path} is not a text file, nor one packed with gzip or zip. Unpack it, or export it as CSV, and set replayFile to the result.`,
      );
    }
    // A carriage return at the very end may be half of a line end.
    const parts = (rest + text).split(/\r*\n|\r(?!$)/);
    rest = parts.pop()!;
    if (Math.max(rest.length, parts[0]?.length ?? 0) > LONGEST_LINE) {
      throw recordingError(`Line ${number + 1} of ${path} is longer than 1 MiB. A recording needs one row to a line.`);
    }
    const lines: Line[] = [];
    for (const part of parts) joiner.add(lineOf(part, true), lines);
    yield lines;
  }
  const lines: Line[] = [];
  if (rest !== "") joiner.add(lineOf(rest.replace(/\r$/, ""), rest.endsWith("\r")), lines);
  joiner.finish(lines);
  yield lines;
}
