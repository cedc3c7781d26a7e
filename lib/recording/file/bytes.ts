import { constants } from "node:fs";
import { type FileHandle, open, stat } from "node:fs/promises";
import { pipeline, Readable } from "node:stream";
import { createGunzip } from "node:zlib";
import { errnoOf, reasonOf, Rm3100Error } from "../../errors";
import { clamp } from "../../numbers";
import { recordingError } from "../row";
import { unzipped } from "./zip";

const CHUNK_BYTES = 32 * 1024;
/** A packed file may grow to 200 times its size, within these bounds. */
const EXPANSION = { times: 200, leastBytes: 16 * 2 ** 20, mostBytes: 2 ** 32 };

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

async function bytesAt(file: FileHandle, position: number, length: number): Promise<Buffer> {
  const { buffer, bytesRead } = await file.read(Buffer.alloc(length), 0, length, position);
  return buffer.subarray(0, bytesRead);
}

/** A log that is still being written, even by the replay itself, is read as far as it went at the start. */
async function* plain(file: FileHandle, size: number): AsyncGenerator<Buffer, void> {
  for (let at = 0; at < size; at += CHUNK_BYTES) yield await bytesAt(file, at, Math.min(CHUNK_BYTES, size - at));
}

async function* gunzipped(
  file: FileHandle,
  size: number,
  check: (bytes: number) => void,
): AsyncGenerator<Buffer, void> {
  let total = 0;
  for await (const chunk of pipeline(
    Readable.from(plain(file, size)),
    createGunzip({ chunkSize: CHUNK_BYTES }),
    () => undefined,
  )) {
    total += (chunk as Buffer).length;
    check(total);
    yield chunk as Buffer;
  }
}

/** A file's bytes, a chunk at a time, unpacked if it is a gzip file or a zip file with one log. */
export async function* readBytes(path: string): AsyncGenerator<Buffer, void> {
  const file = await openRegularFile(path);
  try {
    const { size } = await file.stat();
    const mark = (await bytesAt(file, 0, 4)).toString("hex");
    const limit = clamp(EXPANSION.times * size, EXPANSION.leastBytes, EXPANSION.mostBytes);
    const check = (bytes: number): void => {
      if (bytes > limit)
        throw recordingError(
          `${path} unpacks to over ${Math.floor(limit / 2 ** 20)} MiB, the limit for its size. Unpack it, and set replayFile to the result.`,
        );
    };
    if (mark === "504b0304" || mark === "504b0506") yield* unzipped(path, file, size, check);
    else if (!mark.startsWith("1f8b08")) yield* plain(file, size);
    else {
      // The last four bytes state the size, unless the file is cut. Unpacking it unread soon shows which.
      const statesTooMuch = (await bytesAt(file, size - 4, 4)).readUInt32LE() > limit;
      if (statesTooMuch) await exhaust(gunzipped(file, size, check));
      yield* gunzipped(file, size, check);
    }
  } catch (error) {
    throw error instanceof Rm3100Error
      ? error
      : recordingError(`Reading ${path} failed (${reasonOf(error)}). Check the disk, or copy the file again.`);
  } finally {
    await file.close();
  }
}

/** Damage is left for the real reading to find, so that the rows before it are played. */
async function exhaust(chunks: AsyncGenerator<Buffer, void>): Promise<void> {
  try {
    while (!(await chunks.next()).done);
  } catch (error) {
    if (error instanceof Rm3100Error) throw error;
  }
}
