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
  /** After a spell of trouble, or at the end: how many samples it cost. */
  lost(this: void, samples: number): void;
}

/** Gathers lines into blocks, to spare an SD card, and writes those in the background. */
export class BlockWriter {
  private readonly queue: DiskQueue<Block>;
  /** Dropped samples that the node has not been told of, and those that no row has counted in its `lost`. */
  private unreported = 0;
  private unwritten = 0;
  private block: Block | undefined;
  private cancelTimer: (() => void) | undefined;

  constructor(
    folder: Folder,
    private readonly clock: Clock,
    private readonly events: DiskEvents,
    private readonly largestBytes = BLOCK.bytes,
  ) {
    this.queue = new DiskQueue({
      failed: events.failed,
      recovered: (): void => {
        events.recovered();
        this.reportLoss();
      },
      dropped: ({ samples, carried }): void => {
        this.unreported += samples;
        this.unwritten += samples + carried;
      },
      capacity: MOST_WAITING_BYTES,
      // The rest of a block takes memory too.
      sizeOf: ({ text }): number => text.length + 200,
      keyOf: ({ name }): string => name,
      write: (blocks): Promise<void> => folder.write(blocks),
    });
  }

  /** `lineWith` is given the samples that were dropped since the last line. */
  add(name: string, header: string, lineWith: (dropped: number) => string): void {
    if (this.block?.name !== name) this.flush();
    this.block ??= { name, header, text: "", samples: 0, carried: 0, isLast: false };
    this.block.text += lineWith(this.unwritten);
    this.block.samples++;
    this.block.carried += this.unwritten;
    this.unwritten = 0;
    this.cancelTimer ??= this.clock.after(BLOCK.ms, () => this.flush());
    if (this.block.text.length >= Math.min(BLOCK.bytes, this.largestBytes)) this.flush();
  }

  finish(name: string): void {
    if (this.block?.name !== name) this.flush();
    this.block = { name, header: "", text: "", samples: 0, carried: 0, ...this.block, isLast: true };
    this.flush();
  }

  backlog(): Promise<unknown> | undefined {
    const { queue } = this;
    return queue.size > MOST_WAITING_BYTES / 4 ? queue.written() : undefined;
  }

  written(): Promise<void> {
    this.flush();
    return this.queue.written();
  }

  async close(): Promise<void> {
    this.flush();
    await this.queue.close();
    this.reportLoss();
  }

  private reportLoss(): void {
    if (this.unreported > 0) this.events.lost(this.unreported);
    this.unreported = 0;
  }

  private flush(): void {
    const { block } = this;
    this.cancelTimer?.();
    this.cancelTimer = undefined;
    this.block = undefined;
    if (block) this.queue.add(block);
  }
}
