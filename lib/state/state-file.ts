import { readdirSync, rmSync, statSync } from "node:fs";
import { open } from "node:fs/promises";
import { basename, dirname, join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { errnoOf, reasonOf, Rm3100Error } from "../errors";
import { tryLock } from "../process-lock";
import { CheckedFile } from "./checked-file";

/** Another Node-RED holds the lock for one write. If it holds it for longer than this, the write goes ahead. */
const LOCK_WAIT = { stepMs: 5, attempts: 200 };

export interface Loaded {
  /** Undefined if there is no good copy. */
  nodes: unknown;
  /** Why the main file could not be used. With no `nodes`, saved state has been lost. */
  problem?: Rm3100Error;
}

/** Where the store keeps its entries. */
export interface StateStorage {
  /** Never throws. */
  read(): Loaded;
  /** `nodesJson` is called once no other process is writing, and may call `read`. */
  write(nodesJson: () => string): Promise<void>;
}

/** The file of saved state, and a backup with the same content. */
export class StateFile implements StateStorage {
  private readonly main: CheckedFile;
  private readonly backup: CheckedFile;

  constructor(private readonly path: string) {
    this.main = new CheckedFile(path);
    this.backup = new CheckedFile(`${path}.backup`);
    this.removeLeftovers();
  }

  read(): Loaded {
    const main = this.main.read();
    if (main.status === "good") return { nodes: main.nodes };
    const backup = this.backup.read();
    if (main.status === "missing" && backup.status === "missing") return { nodes: undefined };

    const restored = backup.status === "good";
    const cause = main.status === "missing" ? "it is missing" : main.cause;
    const outcome = restored
      ? "Its backup is used instead."
      : "There is no good backup, so the nodes start without their totals, latches and kept calibrations.";
    const advice =
      main.status === "missing"
        ? `To clear all state, stop Node-RED and delete ${basename(this.backup.path)} too.`
        : `The file is kept as ${basename(main.keptAs)}. Check the disk.`;
    const message = `Cannot read the saved state in ${this.path} (${cause}). ${outcome} ${advice}`;
    return { nodes: restored ? backup.nodes : undefined, problem: new Rm3100Error("RM3100_STATE", message) };
  }

  async write(nodesJson: () => string): Promise<void> {
    const unlock = await this.lock();
    try {
      const json = nodesJson();
      // The main file goes first, so that no other process finds a backup alone.
      for (const file of [this.main, this.backup]) await writeOrExplain(file, json);
    } finally {
      unlock?.();
    }
    // The new names survive a power cut only once the folder is on the disk too. Not every system can do that.
    await open(dirname(this.path), "r")
      .then((folder) => folder.sync().finally(() => folder.close()))
      .catch(() => undefined);
  }

  private async lock(): Promise<(() => void) | undefined> {
    for (let attempt = 0; attempt < LOCK_WAIT.attempts; attempt++) {
      const unlock = this.tryLock();
      if (unlock) return unlock;
      await sleep(LOCK_WAIT.stepMs);
    }
    return undefined;
  }

  /** The lock is named after the folder itself, which different paths may lead to. */
  private tryLock(): (() => void) | undefined {
    try {
      const { dev, ino } = statSync(dirname(this.path));
      return tryLock(`state ${dev}-${ino}`);
    } catch {
      // The folder is gone, which the write will report.
      return () => undefined;
    }
  }

  /** A write that was cut short leaves its temporary file, whose name ends in a number. */
  private removeLeftovers(): void {
    const unlock = this.tryLock();
    if (!unlock) return;
    const folder = dirname(this.path);
    const prefix = basename(this.path);
    try {
      for (const name of readdirSync(folder)) {
        const isLeftover = name.startsWith(prefix) && /^(\.backup)?\.\d{5,10}$/.test(name.slice(prefix.length));
        if (isLeftover) rmSync(join(folder, name));
      }
    } catch {
      // They do no harm.
    }
    unlock();
  }
}

async function writeOrExplain(file: CheckedFile, json: string): Promise<void> {
  try {
    await file.write(json);
  } catch (error) {
    const cause = errnoOf(error) === "ENOSPC" ? "the disk is full" : reasonOf(error);
    throw new Rm3100Error(
      "RM3100_STATE",
      `Cannot save state to ${file.path} (${cause}). Free some space, or make the folder writable. The nodes go on, but would forget their state at a restart.`,
    );
  }
}
