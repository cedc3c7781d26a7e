import { isClockSet } from "../clock";
import { RingBuffer } from "../signal/ring-buffer";

export interface DateGateOptions<Item> {
  /** This many items wait. Then the oldest goes to `overflow`, or is dropped. */
  capacity: number;
  timestampOf(item: Item): number;
  shifted(item: Item, stepMs: number): Item;
  write(item: Item): void;
  overflow?(item: Item): void;
  warn(text: string): void;
}

/** Keeps items out of a log while the computer's date is in doubt, and gives them their true times once the clock steps. */
export class DateGate<Item> {
  readonly waiting: RingBuffer<Item>;
  private doubt: { items: number; isBehindLog: boolean } | undefined;
  private warned = false;

  constructor(private readonly options: DateGateOptions<Item>) {
    this.waiting = new RingBuffer(options.capacity);
  }

  /** Even a date that looks right is not believed until this many items have come, or the clock has stepped. */
  waitFor(items: number, isBehindLog: boolean): void {
    this.doubt = { items, isBehindLog };
  }

  add(item: Item): void {
    const { options, waiting } = this;
    const oldest = waiting.push(item);
    if (oldest) options.overflow?.(oldest);
    if (waiting.length > (this.doubt?.items ?? 0)) this.doubt = undefined;
    if (this.dateIsFalse) this.warnOnce(options.timestampOf(item));
    else if (!this.doubt) this.release();
  }

  clockStepped(stepMs: number): void {
    for (const item of this.waiting.drain()) this.waiting.push(this.options.shifted(item, stepMs));
    this.doubt = undefined;
  }

  /** At the end of a run, items whose date is merely unproven are written. */
  release(): void {
    const { options, dateIsFalse } = this;
    for (const item of this.waiting.drain()) {
      if (dateIsFalse) options.overflow?.(item);
      else options.write(item);
    }
  }

  private get dateIsFalse(): boolean {
    const newest = this.waiting.at(-1);
    return this.doubt?.isBehindLog === true || (newest !== undefined && !isClockSet(this.options.timestampOf(newest)));
  }

  private warnOnce(timestamp: number): void {
    if (this.warned) return;
    this.warned = true;
    const date = new Date(timestamp).toISOString().slice(0, 16).replace("T", " ");
    const against = this.doubt?.isBehindLog ? "the newest logged minute" : "this package was made";
    this.options.warn(
      `The clock says ${date} UTC, which is before ${against}. Readings wait to be logged until the clock is set: check NTP.`,
    );
  }
}
