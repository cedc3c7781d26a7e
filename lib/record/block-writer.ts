import type { Clock } from "../clock";
import { DiskQueue } from "../files/disk-queue";
import type { Block, Folder } from "./folder";

/** A block is written when it is this old, which is the most that a power cut costs, or this large. */
const BLOCK = { ms: 5000, bytes: 512 * 1024 };
/** This much waits for a disk that fails: two hours at 37 Hz. A fast replay pauses at a quarter of it. */
export const MOST_WAITING_BYTES = 16 * 2 ** 20;

export interface DiskEvents {
  failed(this: void, cause: string): void;
  recovered(this: void): void;
}

/** Gathers lines into blocks, to spare an SD card, and writes those in the background. */
export class BlockWriter {
  private readonly queue: DiskQueue<Block>;
  private block: Block | undefined;
  private cancelTimer: (() => void) | undefined;

  constructor(
    folder: Folder,
    private readonly clock: Clock,
    events: DiskEvents,
    private readonly largestBytes = BLOCK.bytes,
  ) {
    this.queue = new DiskQueue({
      ...events,
      capacity: MOST_WAITING_BYTES,
      // The rest of a block takes memory too.
      sizeOf: ({ text }): number => text.length + 200,
      keyOf: ({ name }): string => name,
      write: (blocks): Promise<void> => folder.write(blocks),
    });
  }

  add(name: string, header: string, line: string): void {
    if (this.block?.name !== name) this.flush();
    this.block ??= { name, header, text: "", isLast: false };
    this.block.text += line;
    this.cancelTimer ??= this.clock.after(BLOCK.ms, () => this.flush());
    if (this.block.text.length >= Math.min(BLOCK.bytes, this.largestBytes)) this.flush();
  }

  finish(name: string): void {
    if (this.block?.name !== name) this.flush();
    this.block = { name, header: "", text: "", ...this.block, isLast: true };
    this.flush();
  }

  backlog(): Promise<unknown> | undefined {
    const { queue } = this;
    return queue.size > MOST_WAITING_BYTES / 4 && queue.state === "working" ? queue.settled() : undefined;
  }

  settled(): Promise<void> {
    this.flush();
    return this.queue.settled();
  }

  close(): Promise<void> {
    this.flush();
    return this.queue.close();
  }

  private flush(): void {
    const { block } = this;
    this.cancelTimer?.();
    this.cancelTimer = undefined;
    this.block = undefined;
    if (block) this.queue.add(block);
  }
}
