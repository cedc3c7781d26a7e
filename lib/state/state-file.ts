import { createHash } from "node:crypto";
import { readdirSync, readFileSync, renameSync, rmSync, statSync } from "node:fs";
import { open, writeFile } from "node:fs/promises";
import { basename, dirname, join } from "node:path";
import writeFileAtomic from "write-file-atomic";
import { errnoOf, reasonOf, Rm3100Error } from "../errors";

const VERSION = 1;
const LARGEST_BYTES = 16 * 1024 * 1024;

const checksumOf = (json: string): string => createHash("sha256").update(json).digest("hex").slice(0, 16);

/** The checksum vouches for the content, so that no feature has to distrust what it saved. */
function parse(text: string): unknown {
  const { version, checksum, nodes } = (JSON.parse(text) ?? {}) as Record<string, unknown>;
  if (typeof version === "number" && version > VERSION) throw new Error("it is from a later release");
  if (version !== VERSION || checksum !== checksumOf(JSON.stringify(nodes ?? null))) throw new Error("it is damaged");
  return nodes;
}

/** The one file of saved state. It is replaced whole or not at all, and one that cannot be read is never overwritten. */
export class StateFile {
  private inTheWay = false;

  constructor(private readonly path: string) {}

  /** Undefined if there is no file. A bad file is moved aside, and the error says where to. */
  read(): unknown {
    try {
      this.removeLeftovers();
      const facts = statSync(this.path);
      if (!facts.isFile() || facts.size > LARGEST_BYTES) throw new Error("it is not a file of at most 16 MB");
      return parse(readFileSync(this.path, "utf8"));
    } catch (error) {
      if (errnoOf(error) === "ENOENT") return undefined;
      const cause = error instanceof SyntaxError ? "it is damaged" : reasonOf(error);
      throw new Rm3100Error(
        "RM3100_STATE",
        `Cannot read the saved state in ${this.path} (${cause}), so the nodes start without it. ${this.setAside()}`,
      );
    }
  }

  async write(nodesJson: string): Promise<void> {
    if (this.inTheWay) return;
    const text = `{"version":${VERSION},"checksum":"${checksumOf(nodesJson)}","nodes":${nodesJson}}\n`;
    try {
      // The library's own single write takes a short write on a full disk for success.
      // eslint-disable-next-line @typescript-eslint/no-misused-promises
      await writeFileAtomic(this.path, "", { tmpfileCreated: (temporary) => writeFile(temporary, text) });
    } catch (error) {
      const cause = errnoOf(error) === "ENOSPC" ? "the disk is full" : reasonOf(error);
      throw new Rm3100Error(
        "RM3100_STATE",
        `Cannot save state to ${this.path} (${cause}). Free some space, or make the folder writable. The nodes go on, but would forget their state at a restart.`,
      );
    }
    // The new name survives a power cut only once the folder is on the disk too. Not every system can do that.
    open(dirname(this.path), "r")
      .then((folder) => folder.sync().finally(() => folder.close()))
      .catch(() => undefined);
  }

  private setAside(): string {
    const aside = `${this.path}.unreadable-${Date.now()}`;
    try {
      renameSync(this.path, aside);
      return `The file is kept as ${basename(aside)}. Check the disk.`;
    } catch {
      this.inTheWay = true;
      return "Nothing is saved until you remove the file and restart Node-RED.";
    }
  }

  /** A write that was cut short leaves its temporary file, whose name ends in a number. */
  private removeLeftovers(): void {
    const [folder, prefix] = [dirname(this.path), `${basename(this.path)}.`];
    try {
      for (const name of readdirSync(folder)) {
        if (name.startsWith(prefix) && /^\d{5,10}$/.test(name.slice(prefix.length))) rmSync(join(folder, name));
      }
    } catch {
      // They do no harm.
    }
  }
}
