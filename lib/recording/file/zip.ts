import { type FileHandle, readFile, rename } from "node:fs/promises";
import { basename } from "node:path";
import type * as Zip from "@zip.js/zip.js";
import { withFile } from "../../files/line-file";
import { recordingError } from "../row";

const MOST_ENTRIES = 100;
/** Folders, what macOS adds, and notes. */
const NO_LOG = /\/$|(^|\/)(__MACOSX\/|\.|readme|licen[cs]e)/i;
const OPTIONS = { useWebWorkers: false };

// It is loaded only when a zip file is met.
// eslint-disable-next-line @typescript-eslint/no-require-imports
const library = (): typeof Zip => require("@zip.js/zip.js") as typeof Zip;

function readerOf(file: FileHandle, size: number): Zip.Reader<FileHandle> {
  return Object.assign(new (library().Reader)(file), {
    size,
    async readUint8Array(index: number, length: number): Promise<Uint8Array> {
      const bytes = new Uint8Array(Math.max(0, Math.min(length, size - index)));
      await file.read(bytes, 0, bytes.length, index);
      return bytes;
    },
  });
}

async function onlyLog(path: string, zip: Zip.ZipReader<unknown>): Promise<Zip.FileEntry> {
  const entries: Zip.Entry[] = [];
  for await (const entry of zip.getEntriesGenerator()) if (entries.push(entry) > MOST_ENTRIES) break;
  const logs = entries.filter(({ filename, directory }) => !directory && !NO_LOG.test(filename));
  if (logs.length === 1 && entries.length <= MOST_ENTRIES) return logs[0] as Zip.FileEntry;
  throw recordingError(`${path} does not hold exactly one log. Unpack it, and set replayFile to the one you want.`);
}

/** The bytes of the one log in a zip file. `check` gets the size that it states, and may throw. */
export async function* unzipped(
  path: string,
  file: FileHandle,
  size: number,
  check: (bytes: number) => void,
): AsyncGenerator<Buffer, void> {
  const entry = await onlyLog(path, new (library().ZipReader)(readerOf(file, size), OPTIONS));
  check(entry.uncompressedSize);
  let abort: (reason: unknown) => void = () => undefined;
  const { readable, writable } = new TransformStream<Uint8Array, Uint8Array>({
    start(controller): void {
      abort = (reason) => controller.error(reason);
    },
  });
  entry
    .getData(writable, { preventClose: true })
    .then(() => writable.close())
    .catch(abort);
  let total = 0;
  for await (const chunk of readable) {
    total += chunk.length;
    if (total > entry.uncompressedSize) throw new Error("the log is larger than the zip file states");
    yield Buffer.from(chunk.buffer, chunk.byteOffset, chunk.length);
  }
}

/** Packs one file alone. The zip file appears in one step, so a script that uploads it never sees a part. */
export async function zipAlone(source: string, target: string): Promise<void> {
  const { Uint8ArrayReader, Uint8ArrayWriter, ZipWriter } = library();
  const zip = new ZipWriter(new Uint8ArrayWriter(), { ...OPTIONS, zip64: false, dataDescriptor: false });
  await zip.add(basename(source), new Uint8ArrayReader(new Uint8Array(await readFile(source))));
  const bytes = await zip.close();
  await withFile(`${target}.part`, "w", async (file) => {
    await file.writeFile(bytes);
    await file.datasync();
  });
  await rename(`${target}.part`, target);
}
