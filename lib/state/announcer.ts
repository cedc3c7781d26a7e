import { type Clock, within } from "../clock";
import { NO_STATE, type NodeState } from "./store";

/** A message waits this long for the disk. */
const SAVE_PATIENCE_MS = 50;
/** More changes than this are chatter, which is saved once as unsure, and again when it has stopped for as long. */
const CHATTER = { changes: 20, ms: 60_000 };

/** What a node last said on some subject. False and 0 mean "all is well". Null: it may or may not have been sent. */
export type Told = boolean | number | null;

/**
 * Sends a node's changes of state, in order, and keeps on disk what its listeners were told. A kill can fall between
 * the write and the message. So bad news is saved first, since a restart repeats it anyway, and good news is saved as
 * unsure until it has been sent.
 */
export class Announcer {
  private readonly told: Record<string, Told>;
  private readonly onDisk: Record<string, Told>;
  private queue: Promise<void> | undefined;
  private waiting: (() => void)[] = [];
  private changesMs: number[] = [];
  private cancelCalm: (() => void) | undefined;

  constructor(
    private readonly state: NodeState,
    private readonly clock: Clock,
  ) {
    this.told = state.read("told") ?? {};
    this.onDisk = { ...this.told };
    state.track("told", () =>
      Object.values(this.onDisk).some((value) => value || value === null) ? this.onDisk : undefined,
    );
  }

  lastTold(subject: string): Told {
    return subject in this.told ? this.told[subject] : false;
  }

  /** `mustLast` is for what no later sample could bring back, such as a latch. It is saved even in chatter. */
  announce(subject: string, value: boolean | number, send: () => void, mustLast = false): void {
    this.told[subject] = value;
    if (this.state === NO_STATE) return send();
    const chatters = this.countChange() && !mustLast;
    const needsSaving = !chatters || this.onDisk[subject] !== null;
    this.onDisk[subject] = chatters || !value ? null : value;
    this.inOrder(send, needsSaving ? this.saved() : undefined);
  }

  /** Saves at once. It resolves when that is done, or when a message should wait no longer. */
  saved(): Promise<unknown> | undefined {
    return this.state === NO_STATE ? undefined : within(this.clock, SAVE_PATIENCE_MS, this.state.save());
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

  /** A message sent while the flow stops may not arrive, so it stays unsure, and the next start repeats it. */
  close(): void {
    this.cancelCalm?.();
    if (this.waiting.length === 0) Object.assign(this.onDisk, this.told);
    for (const send of this.waiting.splice(0)) send();
  }

  /** True in chatter. */
  private countChange(): boolean {
    const nowMs = this.clock.nowMs();
    this.changesMs = [...this.changesMs.slice(-CHATTER.changes), nowMs].filter((atMs) => atMs > nowMs - CHATTER.ms);
    if (!this.cancelCalm && this.changesMs.length <= CHATTER.changes) return false;
    this.cancelCalm?.();
    this.cancelCalm = this.clock.after(CHATTER.ms, () => {
      this.cancelCalm = undefined;
      this.confirm();
    });
    return true;
  }

  private confirm(): void {
    if (Object.keys(this.told).every((subject) => this.told[subject] === this.onDisk[subject])) return;
    Object.assign(this.onDisk, this.told);
    void this.state.save();
  }
}
