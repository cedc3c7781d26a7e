import { createHash } from "node:crypto";
import { readFileSync, type Stats, statSync } from "node:fs";
import { rename, writeFile } from "node:fs/promises";
import writeFileAtomic from "write-file-atomic";
import { errnoOf, reasonOf } from "../errors";

const VERSION = 1;
const LARGEST_BYTES = 16 * 1024 * 1024;

export type FileContent =
  | { status: "missing" }
  | { status: "good"; nodes: unknown }
  /** `keptAs` is the path that the file gets when it is next replaced. */
  | { status: "unreadable"; cause: string; keptAs: string };

const checksumOf = (json: string): string => createHash("sha256").update(json).digest("hex").slice(0, 16);

/** The checksum vouches for the content, so that no feature has to distrust what it saved. */
function parse(text: string): unknown {
  const { version, checksum, nodes } = (JSON.parse(text) ?? {}) as Record<string, unknown>;
  if (typeof version === "number" && version > VERSION) throw new Error("it is from a later release");
  if (version !== VERSION || checksum !== checksumOf(JSON.stringify(nodes ?? null))) throw new Error("it is damaged");
  return nodes;
}

/** One file of saved state. It is replaced whole or not at all, and one that cannot be read is renamed, not overwritten. */
export class CheckedFile {
  private cached: { signature: string; content: FileContent } | undefined;

  constructor(readonly path: string) {}

  /** Never throws. While the file is unchanged, the same object is returned. */
  read(): FileContent {
    let facts: Stats;
    try {
      facts = statSync(this.path);
    } catch (error) {
      return errnoOf(error) === "ENOENT" ? { status: "missing" } : this.unreadable(error);
    }
    const signature = [facts.ino, facts.size, facts.mtimeMs, facts.ctimeMs].join();
    if (this.cached?.signature !== signature) this.cached = { signature, content: this.load(facts) };
    return this.cached.content;
  }

  async write(nodesJson: string): Promise<void> {
    const text = `{"version":${VERSION},"checksum":"${checksumOf(nodesJson)}","nodes":${nodesJson}}\n`;
    const old = this.read();
    const fill = async (temporary: string): Promise<void> => {
      // The library's own single write takes a short write on a full disk for success.
      await writeFile(temporary, text);
      // Until now it stayed in place, so that a start in between would still know that state was lost.
      if (old.status === "unreadable") await rename(this.path, old.keptAs);
    };
    // The library would copy the owner and mode of a file that cannot be read.
    const access = old.status === "good" ? {} : { mode: 0o644, chown: false as never };
    this.cached = undefined;
    // eslint-disable-next-line @typescript-eslint/no-misused-promises
    await writeFileAtomic(this.path, "", { ...access, tmpfileCreated: fill });
  }

  private load(facts: Stats): FileContent {
    try {
      if (!facts.isFile() || facts.size > LARGEST_BYTES) throw new Error("it is not a file of at most 16 MB");
      return { status: "good", nodes: parse(readFileSync(this.path, "utf8")) };
    } catch (error) {
      return this.unreadable(error, facts.mtimeMs);
    }
  }

  private unreadable(error: unknown, modifiedAtMs = Date.now()): FileContent {
    const cause = error instanceof SyntaxError ? "it is damaged" : reasonOf(error);
    return { status: "unreadable", cause, keptAs: `${this.path}.unreadable-${Math.round(modifiedAtMs)}` };
  }
}
