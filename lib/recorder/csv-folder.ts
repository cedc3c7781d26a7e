import { mkdir, readdir, stat, unlink } from "node:fs/promises";
import { join } from "node:path";
import { errnoOf } from "../errors";
import { bytesToFree, nearlyFullError } from "../files/free-space";
import { isHeld } from "../files/in-use";
import { LineFile } from "../files/line-file";
import type { DataKind } from "../sensor/settings";
import { sum } from "../signal/statistics";
import type { Block, Folder } from "./folder";

/** Other programs may have moved files, so the folder is listed again this often. */
const LIST_EVERY_MS = 600_000;

export interface CsvFolderOptions {
  path: string;
  /** It ends the name of each file of this node, and of no other. */
  mark: string;
  keepBytes: number;
  kind: DataKind;
  /** The node's name, as the names of its real files begin. */
  stem: string;
  finished(path: string): void;
}

/** One node's CSV files. A file that reaches half of the limit goes on in a new part, so that there is always one to delete. */
export class CsvFolder implements Folder {
  /** The size of each file that it may delete, in that order. Simulated and replayed data never displaces real data. */
  private sizes = new Map<string, number>();
  private listedAtMs = -Infinity;
  private open: { name: string; part: number; file: LineFile } | undefined;
  private readonly written = new WeakSet<Block>();

  constructor(private readonly options: CsvFolderOptions) {}

  async write(blocks: Block[]): Promise<void> {
    await mkdir(this.options.path, { recursive: true });
    if (performance.now() - this.listedAtMs > LIST_EVERY_MS) await this.list();
    for (const block of blocks.filter((each) => !this.written.has(each))) {
      await this.append(block);
      this.written.add(block);
    }
  }

  private async append({ name, header, text, isLast }: Block): Promise<void> {
    const file = text === "" ? this.openFile(name) : this.fileWithRoom(name, text.length);
    if (text !== "") {
      await this.makeRoom(header.length + text.length, file.path);
      await file.append((lastLine) => (lastLine === "" ? header + text : text));
      this.sizes.delete(file.path);
      this.sizes.set(file.path, file.size);
    }
    if (isLast && this.sizes.has(file.path)) this.options.finished(file.path);
  }

  private pathOf(name: string, part: number): string {
    return join(this.options.path, `${name}${part > 1 ? `_part${part}` : ""}_${this.options.mark}.csv`);
  }

  private openFile(name: string): LineFile {
    if (this.open?.name !== name) {
      const stem = join(this.options.path, `${name}_`);
      const parts = [...this.sizes.keys()]
        .filter((path) => path.startsWith(stem))
        .map((path) => Number(/^part(\d+)_/.exec(path.slice(stem.length))?.[1] ?? 1));
      const last = parts.reduce((a, b) => Math.max(a, b), 0);
      // A replay would repeat the rows of an earlier run.
      this.usePart(name, this.options.kind === "replay" ? last + 1 : Math.max(1, last));
    }
    return this.open!.file;
  }

  private fileWithRoom(name: string, bytes: number): LineFile {
    const { path } = this.openFile(name);
    const size = this.sizes.get(path) ?? 0;
    if (size > 0 && size + bytes > this.options.keepBytes / 2) {
      this.options.finished(path);
      this.usePart(name, this.open!.part + 1);
    }
    return this.open!.file;
  }

  private usePart(name: string, part: number): void {
    this.open = { name, part, file: new LineFile(this.pathOf(name, part)) };
  }

  /** Deletes old files, to keep within the limit and to leave the disk some free space. */
  private async makeRoom(bytes: number, inUse: string): Promise<void> {
    const excess = (): number => sum([...this.sizes.values()]) + bytes - this.options.keepBytes;
    const shortfall = await bytesToFree(this.options.path, bytes);
    if (excess() <= 0 && shortfall === 0) return;
    // Nothing is deleted for the sake of files that have gone already, or if even all of them would be too little.
    await this.list();
    const spare = [...this.sizes].filter(([path]) => path !== inUse && !isHeld(path));
    if (sum(spare.map(([, size]) => size)) < shortfall) throw nearlyFullError();
    let left = Math.max(excess(), shortfall);
    for (const [path, size] of spare) {
      if (left <= 0) return;
      await unlink(path).catch(unlessMissing);
      this.sizes.delete(path);
      left -= size;
    }
  }

  /** A node's own name may end like the mark of simulated data. */
  private isReal(fileName: string): boolean {
    const stem = fileName.replace(/(-[xyz]{1,2})?_\d{4}-\d\d-\d\d.*$/, "");
    return stem === this.options.stem || !/-(sim|replay)$/.test(stem);
  }

  private async list(): Promise<void> {
    const { path: folder, mark, kind } = this.options;
    const own = new RegExp(String.raw`_\d{4}-\d\d-\d\d(T\d\d-\d\d-\d\d)?(_part\d+)?_${mark}\.csv$`);
    const files: { path: string; size: number; mtimeMs: number; isReal: boolean }[] = [];
    for (const entry of await readdir(folder, { withFileTypes: true })) {
      const path = join(folder, entry.name);
      const facts = entry.isFile() && own.test(entry.name) && (await stat(path).catch(unlessMissing));
      const isReal = this.isReal(entry.name);
      if (facts && (kind === "real" || !isReal)) files.push({ path, size: facts.size, mtimeMs: facts.mtimeMs, isReal });
    }
    files.sort(
      (a, b) =>
        Number(a.isReal) - Number(b.isReal) ||
        a.mtimeMs - b.mtimeMs ||
        a.path.localeCompare(b.path, "en", { numeric: true }),
    );
    this.sizes = new Map(files.map(({ path, size }) => [path, size]));
    this.listedAtMs = performance.now();
  }
}

function unlessMissing(error: unknown): undefined {
  if (errnoOf(error) !== "ENOENT") throw error;
  return undefined;
}
