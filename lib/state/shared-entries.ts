import { randomUUID } from "node:crypto";
import { type Clock, within } from "../clock";
import { asRm3100Error, Rm3100Error } from "../errors";
import { type Entries, type Entry, hasValues } from "./entries";
import type { StateStorage } from "./state-file";

const RETRY_MS = 2000;
/** A write that takes longer than this is reported as a stalled disk. */
const STALLED_MS = 5000;

interface Change {
  /** Undefined removes the entry. */
  entry: Entry | undefined;
  /** The revision that the change was made from. If another process has written a newer one, the change is dropped. */
  basis: string | undefined;
  /** It is written even then. */
  overrides: boolean;
}

export interface StorageEvents {
  problem(error: Rm3100Error): void;
  failingChanged(): void;
}

/**
 * The saved entries, with this process's changes on top. Several Node-REDs may share the storage, so each write reads
 * it again and replaces only the entries that were changed here.
 */
export class SharedEntries {
  /** The last write failed or has stalled. It is tried again every few seconds. */
  failing = false;
  /** There was saved state at the start, and none of it could be read. */
  readonly lostAtStart: boolean;
  private stored = new Map<string, Entry>();
  private readonly changes = new Map<string, Change>();
  private readonly processId = randomUUID().slice(0, 8);
  private revisions = 0;
  private needsRepair = false;
  private writing: Promise<void> = Promise.resolve();
  private nextWrite: Promise<void> | undefined;
  private cancelRetry: (() => void) | undefined;

  /** Without storage the entries last as long as the process. `beforeWrite` may make further changes. */
  constructor(
    private readonly storage: StateStorage | undefined,
    private readonly clock: Clock,
    private readonly events: StorageEvents,
    private readonly beforeWrite: () => void,
  ) {
    this.refresh();
    this.lostAtStart = this.needsRepair && this.stored.size === 0;
  }

  get(id: string): Entry | undefined {
    const change = this.changes.get(id);
    return change && this.applies(id, change) ? change.entry : this.stored.get(id);
  }

  all(): Entries {
    const ids = new Set([...this.stored.keys(), ...this.changes.keys()]);
    return [...ids].flatMap((id): Entries => {
      const entry = this.get(id);
      return entry && (hasValues(entry) || entry.lost) ? [[id, entry]] : [];
    });
  }

  /** The revision that is in storage, as last read. */
  revisionOf(id: string): string | undefined {
    return this.stored.get(id)?.revision;
  }

  /** Whether another process has written this entry since that revision. */
  changedElsewhere(id: string, basis: string | undefined): boolean {
    const revision = this.revisionOf(id);
    return revision !== undefined && revision !== basis && !revision.startsWith(this.processId);
  }

  /** Changes what is noted about an entry, and not its values. */
  annotate(id: string, entry: Entry | undefined): void {
    this.changes.set(id, { basis: this.revisionOf(id), overrides: false, ...this.changes.get(id), entry });
  }

  update(id: string, entry: Entry, basis: string | undefined, overrides: boolean): void {
    const revision = `${this.processId}-${++this.revisions}`;
    this.changes.set(id, { entry: { ...entry, revision }, basis, overrides });
  }

  /** Takes in what other processes have written. Entries that have gone from the storage are kept. */
  refresh(): void {
    if (!this.storage) return;
    const { nodes, problem } = this.storage.read();
    if (problem && !this.needsRepair) this.events.problem(problem);
    this.needsRepair = problem !== undefined;
    this.stored = new Map([...this.stored, ...((nodes ?? []) as Entries)]);
  }

  /** Never rejects. One write runs at a time, and all who ask meanwhile share the next. */
  save(): Promise<void> {
    if (!this.nextWrite) {
      this.writing = this.writing.then(() => this.write());
      this.nextWrite = this.writing;
    }
    return this.nextWrite;
  }

  /** Ends the retries, until the next `save`. */
  stopRetrying(): void {
    this.cancelRetry?.();
  }

  private applies(id: string, { basis, overrides }: Change): boolean {
    return overrides || !this.changedElsewhere(id, basis);
  }

  private async write(): Promise<void> {
    this.nextWrite = undefined;
    this.stopRetrying();
    try {
      this.beforeWrite();
      if (!this.storage || (this.changes.size === 0 && !this.needsRepair)) return;
      const written = this.writeTo(this.storage);
      if (!(await within(this.clock, STALLED_MS, written))) this.fail(stalled());
      await written;
      this.setFailing(false);
    } catch (error) {
      this.fail(asRm3100Error(error, "RM3100_STATE"));
      this.cancelRetry = this.clock.after(RETRY_MS, () => void this.save());
    }
  }

  private async writeTo(storage: StateStorage): Promise<void> {
    let entries: Entries = [];
    let changes: [string, Change][] = [];
    await storage.write(() => {
      this.refresh();
      entries = this.all();
      changes = [...this.changes];
      return JSON.stringify(entries);
    });
    this.stored = new Map(entries);
    this.needsRepair = false;
    for (const [id, change] of changes) if (this.changes.get(id) === change) this.changes.delete(id);
  }

  private fail(error: Rm3100Error): void {
    // A disk that cannot be read is likely to fail the write too, which is the same trouble.
    if (!this.failing && !this.needsRepair) this.events.problem(error);
    this.setFailing(true);
  }

  private setFailing(failing: boolean): void {
    if (failing === this.failing) return;
    this.failing = failing;
    this.events.failingChanged();
  }
}

function stalled(): Rm3100Error {
  return new Rm3100Error(
    "RM3100_STATE",
    `Saving state has taken over ${STALLED_MS / 1000} s. Check the disk. The nodes go on, but would forget their state at a restart.`,
  );
}
