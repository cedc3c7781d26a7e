import { constants } from "node:fs";
import { type FileHandle, open } from "node:fs/promises";

/** A power cut can leave this much of zeros, or of a cut line, at a file's end. */
const LONGEST_TAIL = 1024 * 1024;

export async function withFile<T>(
  path: string,
  flags: string | number,
  work: (file: FileHandle) => Promise<T>,
): Promise<T> {
  const file = await open(path, flags);
  try {
    return await work(file);
  } finally {
    await file.close();
  }
}

/** Appends whole lines to a file. A write that fails, or that a power cut ends, leaves no part of itself behind the next. */
export class LineFile {
  /** Up to the end of the last whole line. */
  size = 0;
  private lastLine = "";
  private state: "unread" | "known" | "torn" = "unread";

  constructor(readonly path: string) {}

  /** `textAfter` gets the file's last line, which is empty for a new file, and returns the lines to add. */
  append(textAfter: (lastLine: string) => string): Promise<void> {
    // Opening a pipe would block without the last flag.
    const flags = constants.O_RDWR | constants.O_CREAT | constants.O_APPEND | constants.O_NONBLOCK;
    return withFile(this.path, flags, async (file) => {
      await this.repair(file);
      const text = textAfter(this.lastLine);
      if (text === "") return;
      this.state = "torn";
      await file.writeFile(text, "latin1");
      await file.datasync();
      this.state = "known";
      this.size += text.length;
      this.lastLine = text.slice(text.lastIndexOf("\n", text.length - 2) + 1, -1);
    });
  }

  private async repair(file: FileHandle): Promise<void> {
    const facts = await file.stat();
    if (!facts.isFile()) throw new Error(`${this.path} is not an ordinary file`);
    const isAsLeft =
      this.state === "torn" ? facts.size >= this.size : this.state === "known" && facts.size === this.size;
    if (!isAsLeft) await this.findEnd(file, facts.size);
    if (facts.size > this.size) await file.truncate(this.size);
  }

  private async findEnd(file: FileHandle, size: number): Promise<void> {
    const length = Math.min(size, LONGEST_TAIL);
    const { buffer } = await file.read(Buffer.alloc(length), 0, length, size - length);
    const end = buffer.lastIndexOf("\n") + 1;
    if (end === 0 && size > length) throw new Error(`${this.path} does not end in a line of text`);
    this.size = size - length + end;
    this.lastLine = end < 2 ? "" : buffer.toString("latin1", buffer.lastIndexOf("\n", end - 2) + 1, end - 1);
    this.state = "known";
  }
}
