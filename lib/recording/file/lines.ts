import { type Line, recordingError } from "../row";
import { COLOURS, LineSplitter, LONGEST_LINE } from "../text/line-splitter";
import { readBytes } from "./bytes";

const MOST_CONTROL_FRACTION = 0.02;
const MOST_LINES_IN_A_CELL = 50;
const OPENS_QUOTE = /^(?:[^"]*"[^"]*")*(?:[^"]*[,;\t|] ?)?"[^"]*$/;
const CLOSES_QUOTE = /^(?:[^"]|"")*"(?:$|[,;\t|])/;

type Decoder = (bytes: Buffer) => string;

/** UTF-16 is decoded here. Other text is left as bytes, for the line splitter to decode. */
function decoderFor(start: Buffer): Decoder {
  const zeros = [0, 0];
  const looked = Math.min(start.length, 200);
  for (let index = 0; index < looked; index++) if (start[index] === 0) zeros[index % 2]++;
  const mark = start.subarray(0, 2).toString("hex");
  const littleEndian = mark === "fffe" || (zeros[1] > looked / 3 && zeros[0] === 0);
  const bigEndian = mark === "feff" || (zeros[0] > looked / 3 && zeros[1] === 0);
  if (!littleEndian && !bigEndian) return (bytes) => bytes.toString("latin1");
  const decoder = new TextDecoder(littleEndian ? "utf-16le" : "utf-16be");
  return (bytes) => decoder.decode(bytes, { stream: true });
}

/** A long run of zeros is what a power loss leaves in a text file, so it does not count. */
function looksBinary(text: string): boolean {
  const plain = text.replace(COLOURS, "").replace(/\0{8,}/g, "");
  // eslint-disable-next-line no-control-regex
  const controls = plain.match(/[\0-\x08\x0e-\x19\x1b-\x1f]/g)?.length ?? 0;
  return (
    text.startsWith("\0") ||
    text.startsWith("ustar", 257) ||
    controls > Math.max(2, MOST_CONTROL_FRACTION * text.length)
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

  get isIdle(): boolean {
    return this.held.length === 0;
  }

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
  const splitter = new LineSplitter();
  const joined = (lines: Line[]): Line[] => {
    const into: Line[] = [];
    for (const line of lines) joiner.add(line, into);
    return into;
  };
  let decode: Decoder | undefined;
  for await (const bytes of readBytes(path)) {
    const isFirst = !decode;
    decode ??= decoderFor(bytes);
    const text = decode(bytes);
    if (isFirst && looksBinary(text)) {
      throw recordingError(
        `${path} is not a text file, nor one packed with gzip or zip. Unpack it, or export it as CSV, and set replayFile to the result.`,
      );
    }
    const next = splitter.count + 1;
    const hasQuotes = text.includes('"') || splitter.rest.includes('"');
    const lines = splitter.push(text);
    if (Math.max(splitter.rest.length, lines[0]?.text.length ?? 0) > LONGEST_LINE) {
      throw recordingError(`Line ${next} of ${path} is longer than 1 MiB. A recording needs one row to a line.`);
    }
    yield hasQuotes || !joiner.isIdle ? joined(lines) : lines;
  }
  const last = joined(splitter.flush());
  joiner.finish(last);
  yield last;
}
