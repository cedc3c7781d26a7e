import { systemClock, within } from "../clock";
import { errnoOf, reasonOf } from "../errors";

export const DISK_TIMEOUT_MS = 5000;
const RETRY_MS = 3000;

export interface DiskQueueOptions<Item> {
  /** While the disk fails, this much waits. Then the oldest items go. */
  capacity: number;
  sizeOf(item: Item): number;
  /** Items with one key go to one file, in order. A file that fails does not hold up the others. */
  keyOf(item: Item): string;
  write(items: Item[]): Promise<void>;
  /** Once for each spell of trouble. */
  failed(cause: string): void;
  recovered?(): void;
  dropped?(item: Item): void;
}

function causeOf(error: unknown): string {
  const causes: Record<string, string> = { ENOSPC: "the disk is full", EROFS: "the disk is read-only" };
  return causes[errnoOf(error) ?? ""] ?? reasonOf(error);
}

/** Writes items in the background, through a full, read-only or stalled disk. It never holds up its caller. */
export class DiskQueue<Item> {
  private state: "working" | "failing" = "working";
  /** Of the items that wait. */
  size = 0;
  private waiting: Item[] = [];
  private beingWritten = new Set<Item>();
  private readonly afterAttempt: (() => void)[] = [];
  private writing: Promise<void> | undefined;
  private cancelRetry: (() => void) | undefined;
  private closed = false;

  constructor(private readonly options: DiskQueueOptions<Item>) {}

  add(item: Item): void {
    const { options, waiting } = this;
    waiting.push(item);
    this.size += options.sizeOf(item);
    while (this.size > options.capacity) {
      const at = waiting.findIndex((each) => !this.beingWritten.has(each));
      const [oldest] = waiting.splice(at, 1);
      this.size -= options.sizeOf(oldest);
      options.dropped?.(oldest);
    }
    this.writing ??= this.drain();
  }

  /** Resolves when all is written, or the disk has refused it. */
  async idle(): Promise<void> {
    await this.writing;
  }

  /** Resolves when all is written, however long the disk fails. */
  async written(): Promise<void> {
    while (this.waiting.length > 0 && !this.closed) {
      await new Promise<void>((resolve) => this.afterAttempt.push(resolve));
    }
  }

  /** Makes a last attempt, with a time limit. What that leaves is dropped. */
  async close(): Promise<void> {
    this.closed = true;
    this.cancelRetry?.();
    if (this.waiting.length > 0) this.writing ??= this.drain();
    if (this.writing) await within(systemClock, DISK_TIMEOUT_MS, this.writing);
    for (const item of this.waiting) this.options.dropped?.(item);
  }

  private async drain(): Promise<void> {
    const { options } = this;
    const refused = new Set<string>();
    const nextKey = (): string | undefined =>
      this.waiting.map((item) => options.keyOf(item)).find((key) => !refused.has(key));
    this.cancelRetry?.();
    for (let key = nextKey(); key !== undefined; key = nextKey()) {
      if (!(await this.writeAllOf(key))) refused.add(key);
    }
    this.writing = undefined;
    for (const resolve of this.afterAttempt.splice(0)) resolve();
    if (refused.size > 0 && !this.closed) this.cancelRetry = systemClock.after(RETRY_MS, () => this.retry());
    if (refused.size > 0 || this.state === "working") return;
    this.state = "working";
    options.recovered?.();
  }

  private retry(): void {
    this.writing ??= this.drain();
  }

  private async writeAllOf(key: string): Promise<boolean> {
    const { options } = this;
    const items = new Set(this.waiting.filter((item) => options.keyOf(item) === key));
    this.beingWritten = items;
    // A little sooner than anyone who waits gives up, so that they find it reported.
    const cancelWatch = systemClock.after(DISK_TIMEOUT_MS - 100, () => this.fail("the disk does not answer"));
    try {
      await options.write([...items]);
      this.waiting = this.waiting.filter((item) => !items.has(item));
      this.size = this.waiting.reduce((sum, item) => sum + options.sizeOf(item), 0);
      return true;
    } catch (error) {
      this.fail(causeOf(error));
      return false;
    } finally {
      this.beingWritten = new Set();
      cancelWatch();
    }
  }

  private fail(cause: string): void {
    if (this.state === "failing") return;
    this.state = "failing";
    this.options.failed(cause);
  }
}
