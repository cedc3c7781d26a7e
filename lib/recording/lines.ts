import { isUtf8 } from "node:buffer";
import { constants } from "node:fs";
import { type FileHandle, open, stat } from "node:fs/promises";
import { errnoOf, reasonOf, Rm3100Error } from "../errors";
import { type Line, recordingError } from "./row";

const CHUNK_BYTES = 32 * 1024;
/** Room for the largest batch of readings on one line of JSON. */
const LONGEST_LINE = 1024 * 1024;
const MOST_CONTROL_SHARE = 0.02;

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
  // eslint-disable-next-line no-control-regex
  const controls = text.replace(/\0{8,}/g, "").match(/[\0-\x08\x0e-\x19\x1b-\x1f]/g)?.length ?? 0;
  return text.startsWith("\0") || controls > Math.max(2, MOST_CONTROL_SHARE * text.length);
}

async function openRegularFile(path: string): Promise<FileHandle> {
  try {
    // Merely opening a device or a pipe can block, or have effects.
    if ((await stat(path)).isFile()) return await open(path, constants.O_RDONLY | constants.O_NONBLOCK);
  } catch (error) {
    const missing = errnoOf(error) === "ENOENT";
    const why = missing ? "does not exist" : `cannot be read (${errnoOf(error) ?? reasonOf(error)})`;
    const refusal = recordingError(
      `The recording ${path} ${why}. Check replayFile and its permissions; a full path is safest.`,
    );
    throw Object.assign(refusal, missing && { cause: "missing" });
  }
  throw recordingError(`${path} is a folder, device or pipe. Set replayFile to an ordinary file.`);
}

/** A text file's lines, a chunk at a time, whatever its encoding and line ends. */
export async function* readLines(path: string): AsyncGenerator<Line[], void> {
  const file = await openRegularFile(path);
  const buffer = Buffer.alloc(CHUNK_BYTES);
  let decoder: Decoder | undefined;
  let rest = "";
  let number = 0;
  const lineOf = (text: string, terminated: boolean): Line => ({
    number: ++number,
    // Files that were joined have a byte-order mark at each seam.
    text: decoder!.line(text).replace(/^\ufeff+/, ""),
    terminated,
  });
  try {
    // A log that is still being written, even by the replay itself, is read as far as it went at the start.
    for (let left = (await file.stat()).size; left > 0;) {
      const { bytesRead } = await file.read(buffer, 0, Math.min(left, CHUNK_BYTES));
      if (bytesRead === 0) break;
      left -= bytesRead;
      const first = !decoder;
      decoder ??= decoderFor(buffer.subarray(0, bytesRead));
      const text = decoder.chunk(buffer.subarray(0, bytesRead));
      if (first && looksBinary(text)) {
        throw recordingError(
          `${path} is not a text file. Unpack it, or export it as CSV, and set replayFile to the result.`,
        );
      }
      // A carriage return at the very end may be half of a line end.
      const parts = (rest + text).split(/\r*\n|\r(?!$)/);
      rest = parts.pop()!;
      if (Math.max(rest.length, parts[0]?.length ?? 0) > LONGEST_LINE) {
        throw recordingError(
          `Line ${number + 1} of ${path} is longer than 1 MiB. A recording needs one row to a line.`,
        );
      }
      yield parts.map((part) => lineOf(part, true));
    }
    if (rest !== "") yield [lineOf(rest.replace(/\r$/, ""), rest.endsWith("\r"))];
  } catch (error) {
    throw error instanceof Rm3100Error
      ? error
      : recordingError(`Reading ${path} failed (${reasonOf(error)}). Check the disk.`);
  } finally {
    await file.close();
  }
}
