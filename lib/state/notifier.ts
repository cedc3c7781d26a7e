import { type Clock, within } from "../clock";
import { RingBuffer } from "../signal/ring-buffer";
import { NO_STATE, type NodeState } from "./node-state";

/** A message waits this long for the disk, unless its sender allows longer. */
const SAVE_TIMEOUT_MS = 50;
/**
 * More changes than this within `windowMs` are chatter, which is saved once as unconfirmed, and again when it has
 * stopped for `calmMs`. That keeps a node under about 6000 file writes a day.
 */
const CHATTER = { changes: 10, windowMs: 600_000, calmMs: 60_000 };

/** What a node's listeners were last sent on a subject. False and 0 mean that all is well. */
export type NotifiedValue = boolean | number;
/** "unconfirmed": Node-RED stopped while good news was being sent, or during chatter, so listeners may believe either. */
export type DeliveryState = NotifiedValue | "unconfirmed";

/** In the state file, null stands for "unconfirmed". */
type SavedDeliveries = Record<string, NotifiedValue | null>;
const SAVED_AS = "told";

/**
 * Sends a node's changes of state, in order, and keeps on disk what its listeners were sent. A kill can fall between
 * the write and the message. So bad news is saved first, since a restart repeats it anyway, and good news is saved as
 * unconfirmed until it has been sent.
 */
export class PersistentNotifier {
  private readonly announced: SavedDeliveries;
  private readonly onDisk: SavedDeliveries;
  private queue: Promise<void> | undefined;
  private waiting: (() => void)[] = [];
  private readonly changesMs = new RingBuffer<number>(CHATTER.changes);
  private cancelCalm: (() => void) | undefined;

  constructor(
    private readonly state: NodeState,
    private readonly clock: Clock,
  ) {
    this.announced = state.read(SAVED_AS) ?? {};
    this.onDisk = { ...this.announced };
    state.track(SAVED_AS, () =>
      Object.values(this.onDisk).some((value) => value || value === null) ? this.onDisk : undefined,
    );
  }

  lastNotified(subject: string): DeliveryState {
    return subject in this.announced ? (this.announced[subject] ?? "unconfirmed") : false;
  }

  /** `mustLast` is for what no later sample could bring back, such as a latch. In chatter it is saved as set. */
  notify(subject: string, value: NotifiedValue, send: () => void, mustLast = false): void {
    this.announced[subject] = value;
    if (this.state === NO_STATE) return send();
    const chatters = this.countChange();
    const inChatter = mustLast ? true : null;
    const needsSaving = !chatters || this.onDisk[subject] !== inChatter;
    this.onDisk[subject] = chatters ? inChatter : value || null;
    this.inOrder(send, needsSaving ? this.saved() : undefined);
  }

  /** Saves at once. It resolves when that is done, or when a message should wait no longer. */
  saved(timeoutMs = SAVE_TIMEOUT_MS): Promise<unknown> | undefined {
    return this.state === NO_STATE ? undefined : within(this.clock, timeoutMs, this.state.save());
  }

  /** Sends a message after those that wait for the disk, and after `saved` if that is given. */
  inOrder(send: () => void, saved?: Promise<unknown>): void {
    if (!saved && this.waiting.length === 0) return send();
    this.waiting.push(send);
    this.queue = Promise.all([this.queue, saved]).then(() => {
      const next = this.waiting.shift();
      try {
        next?.();
      } catch {
        // A listener's failure must not end the process, nor hold up the next message.
      }
      if (next && this.waiting.length === 0 && !this.cancelCalm) this.confirm();
    });
  }

  /** A message sent while the flow stops may not arrive, so it stays unconfirmed, and the next start repeats it. */
  close(): void {
    this.cancelCalm?.();
    if (this.waiting.length === 0) Object.assign(this.onDisk, this.announced);
    for (const send of this.waiting.splice(0)) send();
  }

  /** True in chatter. */
  private countChange(): boolean {
    const nowMs = this.clock.nowMs();
    const oldestMs = this.changesMs.push(nowMs) ?? -Infinity;
    if (!this.cancelCalm && oldestMs <= nowMs - CHATTER.windowMs) return false;
    this.cancelCalm?.();
    this.cancelCalm = this.clock.after(CHATTER.calmMs, () => {
      this.cancelCalm = undefined;
      this.confirm();
    });
    return true;
  }

  private confirm(): void {
    if (Object.keys(this.announced).every((subject) => this.announced[subject] === this.onDisk[subject])) return;
    Object.assign(this.onDisk, this.announced);
    void this.state.save();
  }
}

/** The same state, but with this as the last thing that was announced on a subject. */
export function withNotified(state: NodeState, subject: string, value: NotifiedValue): NodeState {
  return {
    ...state,
    read: <T>(name: string) =>
      name === SAVED_AS ? ({ ...state.read<SavedDeliveries>(name), [subject]: value } as T) : state.read<T>(name),
  };
}
