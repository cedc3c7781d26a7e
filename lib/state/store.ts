import { type Clock, within } from "../clock";
import { asRm3100Error, type Rm3100Error } from "../errors";
import type { StateFile } from "./state-file";

/** What drifts, such as a background, is written this often. So is whatever a failed write left. */
const ROUTINE_EVERY_MS = 600_000;
const CLOSE_PATIENCE_MS = 2000;

interface Entry {
  /** The ids in the flows without which this node no longer exists. */
  madeOf: string[];
  values: Record<string, unknown>;
}

/** One node's part of the store. Values must survive JSON, where NaN becomes null. */
export interface NodeState {
  read<T>(name: string): T | undefined;
  /** `current` is asked at every write from now on. Undefined removes the value. */
  track(name: string, current: () => unknown): void;
  /** Writes at once. It never rejects: the store reports its own failures. */
  save(): Promise<void>;
  close(): Promise<void>;
}

/** For a node that starts afresh each time. */
export const NO_STATE: NodeState = {
  read: () => undefined,
  track: () => undefined,
  save: () => Promise.resolve(),
  close: () => Promise.resolve(),
};

/** What survives a restart. Without a file, it survives only deploys. */
export class StateStore {
  private entries = new Map<string, Entry>();
  private readonly tracked = new Map<string, Map<string, () => unknown>>();
  private written = "[]";
  private writing: Promise<void> = Promise.resolve();
  private nextWrite: Promise<void> | undefined;
  private failing = false;
  private cancelRoutine: (() => void) | undefined;

  constructor(
    private readonly file: Pick<StateFile, "read" | "write"> | undefined,
    private readonly clock: Clock,
    private readonly report: (error: Rm3100Error) => void,
  ) {
    try {
      this.entries = new Map(file?.read() as [string, Entry][] | undefined);
      this.written = this.toJson();
    } catch (error) {
      // A disk that cannot be read is likely to fail the first write too, which is the same trouble.
      this.fail(error);
    }
  }

  /** Whether this node has anything to save. */
  tracks(id: string): boolean {
    return this.tracked.has(id);
  }

  open(id: string, madeOf: string[] = [id]): NodeState {
    const getters = new Map<string, () => unknown>();
    return {
      read: <T>(name: string) => structuredClone(this.entries.get(id)?.values[name]) as T | undefined,
      track: (name, current) => {
        this.tracked.set(id, getters.set(name, current));
        this.entries.set(id, { madeOf, values: this.entries.get(id)?.values ?? {} });
        this.cancelRoutine ??= this.clock.after(ROUTINE_EVERY_MS, this.routine);
      },
      save: () => this.save(),
      close: async () => {
        if (this.tracked.get(id) !== getters) return;
        this.collect(id, getters);
        this.tracked.delete(id);
        if (this.tracked.size === 0) this.cancelRoutine = void this.cancelRoutine?.();
        await within(this.clock, CLOSE_PATIENCE_MS, this.save());
      },
    };
  }

  /** Drops the state of nodes that are neither running nor in the flows. */
  prune(inFlows: ReadonlySet<string>): void {
    const gone = [...this.entries].filter(
      ([id, { madeOf }]) => !this.tracks(id) && !madeOf.every((part) => inFlows.has(part)),
    );
    for (const [id] of gone) this.entries.delete(id);
    if (gone.length > 0) void this.save();
  }

  private readonly routine = (): void => {
    this.cancelRoutine = this.clock.after(ROUTINE_EVERY_MS, this.routine);
    void this.save();
  };

  /** One write runs at a time, and all who ask meanwhile share the next. */
  private save(): Promise<void> {
    return (this.nextWrite ??= this.writing = this.writing.then(() => this.write()));
  }

  private async write(): Promise<void> {
    this.nextWrite = undefined;
    try {
      for (const [id, getters] of this.tracked) this.collect(id, getters);
      const json = this.toJson();
      if (json === this.written) return;
      await this.file?.write(json);
      this.written = json;
      this.failing = false;
    } catch (error) {
      this.fail(error);
    }
  }

  private collect(id: string, getters: Map<string, () => unknown>): void {
    const entry = this.entries.get(id)!;
    for (const [name, current] of getters) entry.values[name] = current();
    entry.values = JSON.parse(JSON.stringify(entry.values)) as Entry["values"];
  }

  private toJson(): string {
    return JSON.stringify([...this.entries].filter(([, { values }]) => Object.keys(values).length > 0));
  }

  private fail(error: unknown): void {
    if (!this.failing) this.report(asRm3100Error(error, "RM3100_STATE"));
    this.failing = true;
  }
}
