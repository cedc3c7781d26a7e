import { mkdir, readdir, stat, unlink } from "node:fs/promises";
import { join } from "node:path";
import { errnoOf } from "../errors";
import { LineFile } from "../files/line-file";
import type { Block, Folder } from "./folder";

/** Other programs may have moved files, so the folder is listed again this often. */
const LIST_EVERY_MS = 600_000;

export interface CsvFolderOptions {
  path: string;
  /** It ends the name of each file of this node, and of no other. */
  mark: string;
  keepBytes: number;
  /** Whether a file from an earlier run is added to. A replay would repeat its rows. */
  resumes: boolean;
  finished(path: string): void;
}

/** One node's CSV files. A file that reaches half of the limit goes on in a new part, so that there is always one to delete. */
export class CsvFolder implements Folder {
  /** The size of each of the node's files, oldest first. */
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
      this.usePart(name, this.options.resumes ? Math.max(1, last) : last + 1);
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

  private async makeRoom(bytes: number, inUse: string): Promise<void> {
    const excess = (): number =>
      [...this.sizes.values()].reduce((sum, size) => sum + size, bytes) - this.options.keepBytes;
    if (excess() <= 0) return;
    // Nothing is deleted for the sake of files that have gone already.
    await this.list();
    let left = excess();
    for (const [path, size] of this.sizes) {
      if (left <= 0) return;
      if (path === inUse) continue;
      await unlink(path).catch(unlessMissing);
      this.sizes.delete(path);
      left -= size;
    }
  }

  private async list(): Promise<void> {
    const { path: folder, mark } = this.options;
    const own = new RegExp(String.raw`_\d{4}-\d\d-\d\d(T\d\d-\d\d-\d\d)?(_part\d+)?_${mark}\.csv$`);
    const files: { path: string; size: number; mtimeMs: number }[] = [];
    for (const entry of await readdir(folder, { withFileTypes: true })) {
      const path = join(folder, entry.name);
      const facts = entry.isFile() && own.test(entry.name) && (await stat(path).catch(unlessMissing));
      if (facts) files.push({ path, size: facts.size, mtimeMs: facts.mtimeMs });
    }
    files.sort((a, b) => a.mtimeMs - b.mtimeMs || a.path.localeCompare(b.path, "en", { numeric: true }));
    this.sizes = new Map(files.map(({ path, size }) => [path, size]));
    this.listedAtMs = performance.now();
  }
}

function unlessMissing(error: unknown): undefined {
  if (errnoOf(error) !== "ENOENT") throw error;
  return undefined;
}
