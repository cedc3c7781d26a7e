import { readdirSync, readFileSync } from "node:fs";
import { mkdir, readdir, rm, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { deserialize, serialize } from "node:v8";
import { bytesToFree } from "../files/free-space";
import { DAY_MS } from "../numbers";
import { KEPT, type RecentEvents, type SavedEvent } from "./recent-events";

/** Beyond this, events are saved without their samples until the next day, to spare an SD card. */
const MOST_BYTES_A_DAY = 20e6;
const FILE_NAME = /^(\d+)\.event$/;

const idsIn = (names: string[]): number[] => names.flatMap((name) => FILE_NAME.exec(name)?.[1] ?? []).map(Number);

/** Keeps a node's recent events through a restart. Each is one file, which is written once. */
export class EventFiles {
  private readonly written = new Set<number>();
  private writing = Promise.resolve();
  private today = { day: 0, bytes: 0 };

  constructor(
    private readonly folder: string,
    private readonly events: RecentEvents,
  ) {}

  /** A file that cannot be read, as after a power cut while it was written, is left out. */
  load(): void {
    const ids = idsIn(orUndefined(() => readdirSync(this.folder)) ?? []).sort((a, b) => a - b);
    for (const id of ids.slice(-(KEPT.events + KEPT.nearMisses))) {
      orUndefined(() => {
        this.events.restore(deserialize(readFileSync(this.pathOf(id))) as SavedEvent);
        this.written.add(id);
      });
    }
  }

  /** Writes the events that are over, and deletes the files of those that are no longer kept. */
  save(): Promise<void> {
    const write = (): Promise<void> => this.write();
    this.writing = this.writing.then(write, write);
    return this.writing;
  }

  private async write(): Promise<void> {
    const unwritten = this.events.list.filter(({ id, isOpen }) => !isOpen && !this.written.has(id));
    if (unwritten.length === 0) return;
    await mkdir(this.folder, { recursive: true });
    for (const { id } of unwritten) {
      const saved = this.events.saved(id);
      if (!saved) continue;
      const whole = serialize(saved);
      const bytes = (await this.mayWrite(whole.length)) ? whole : serialize({ ...saved, blocks: [] });
      await writeFile(this.pathOf(id), bytes);
      this.written.add(id);
    }
    const kept = new Set(this.events.list.map(({ id }) => id));
    for (const id of idsIn(await readdir(this.folder)).filter((each) => !kept.has(each))) {
      await rm(this.pathOf(id), { force: true });
      this.written.delete(id);
    }
  }

  private async mayWrite(bytes: number): Promise<boolean> {
    const day = Math.floor(Date.now() / DAY_MS);
    this.today = { day, bytes: bytes + (day === this.today.day ? this.today.bytes : 0) };
    return this.today.bytes <= MOST_BYTES_A_DAY && (await bytesToFree(this.folder, bytes)) <= 0;
  }

  private pathOf(id: number): string {
    return join(this.folder, `${id}.event`);
  }
}

function orUndefined<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch {
    return undefined;
  }
}
