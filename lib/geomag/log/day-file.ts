import { rename, stat } from "node:fs/promises";
import { errnoOf } from "../../errors";
import { withFile } from "../../files/line-file";
import { DAY_MINUTES, startOf } from "../standard/k-scale";
import { type Minute, MINUTE_MS } from "../standard/minute-filter";
import { IagaParser } from "../../recording/parse/iaga";
import type { Entry, Skip } from "../../recording/row";
import { RECORD_LENGTH, recordText } from "./iaga-text";

/** Ten times a full day. */
const LARGEST_BYTES = 1024 * 1024;
const CUT_HEADER = /^( .{68}\|\r?\n)*([ D][^\n\0]{0,70})?\0*$/;

function outcomeOf(parser: IagaParser, text: string): Entry | Skip | undefined {
  const outcomes: (Entry | Skip)[] = [];
  const note = (outcome: Entry | Skip): void => void outcomes.push(outcome);
  parser.parse({ number: 0, text, terminated: true }, { entry: note, skip: note, otherSensor: () => undefined });
  return outcomes.at(0);
}

async function sizeOf(path: string): Promise<number> {
  const facts = await stat(path).catch((error: unknown) => {
    if (errnoOf(error) !== "ENOENT") throw error;
  });
  if (facts && (!facts.isFile() || facts.size > LARGEST_BYTES)) throw new Error(`${path} is not a day's file`);
  return facts?.size ?? 0;
}

/** One day's IAGA-2002 file. It trusts only what is on the disk, so it can go on after any restart or failed write. */
export class DayFile {
  private header = "";
  /** The text of each record by its minute, and the minutes among them that have values. */
  private records = new Map<number, string>();
  readonly minutes = new Map<number, Minute>();
  /** Whole lines that are no records, such as an owner's notes, by the minute that they follow. */
  private otherLines = new Map<number, string>();
  /** The size at which the above were true. */
  private size = -1;
  private needsRewrite = false;

  constructor(readonly path: string) {}

  async load(): Promise<void> {
    const size = await sizeOf(this.path);
    if (size === this.size) return;
    const text = size === 0 ? "" : await withFile(this.path, "r", (file) => file.readFile("latin1"));
    const headerEnd = /^DATE .*\|\r?\n/m.exec(text);
    // Anything else than the start of a header, or the zeros that a power cut leaves, is someone else's file.
    if (!headerEnd && !CUT_HEADER.test(text)) throw new Error(`${this.path} is not an IAGA-2002 file`);
    this.header = headerEnd ? text.slice(0, headerEnd.index + headerEnd[0].length) : "";
    this.records = new Map();
    this.otherLines = new Map();
    this.minutes.clear();
    this.needsRewrite = size > 0 && (!headerEnd || !text.endsWith("\n") || text.includes("\0"));
    if (headerEnd) this.readRecords(headerEnd[0], text.slice(this.header.length));
    this.size = size;
  }

  /** Adds the minutes that the file lacks. One that it has is never changed. */
  async add(minutes: Minute[], header: string): Promise<void> {
    await this.load();
    const sizeBefore = this.size;
    this.size = -1;
    let appended = this.header === "" ? header : "";
    this.header ||= header;
    let last = Math.max(...this.records.keys());
    for (const minute of minutes) {
      if (this.minutes.has(minute.index)) continue;
      // A minute before the last means that the clock went back. It goes into its place.
      this.needsRewrite ||= minute.index <= last;
      const record = recordText(minute.index * MINUTE_MS, minute.nanotesla);
      this.records.set(minute.index, record);
      appended += this.fillGaps(last, minute.index) + record;
      this.minutes.set(minute.index, minute);
      last = Math.max(last, minute.index);
    }
    // Readers need evenly spaced records, so no hole may be left by a step of the clock, or by a damaged line.
    const today = [...this.records.keys()].filter(
      (index) => startOf(index, DAY_MINUTES) === startOf(minutes[0].index, DAY_MINUTES),
    );
    if (this.fillGaps(Math.min(...today), Math.max(...today)) !== "" || this.needsRewrite) return this.rewrite();
    if (appended !== "") await this.write(this.path, "a", appended);
    this.size = sizeBefore + appended.length;
  }

  /** Gives each minute between two that has no record one without values, and returns their text. */
  private fillGaps(after: number, before: number): string {
    let text = "";
    for (let index = after + 1; index < before && before - after <= DAY_MINUTES; index++) {
      if (!this.records.has(index)) text += this.records.set(index, recordText(index * MINUTE_MS)).get(index)!;
    }
    return text;
  }

  private readRecords(columnLine: string, text: string): void {
    const parser = new IagaParser();
    outcomeOf(parser, columnLine);
    let previous = -Infinity;
    for (const piece of text.match(/[^\n\0]+\n?/g) ?? []) {
      const line = piece.replace(/\r?\n?$/, "");
      const outcome = line.length < RECORD_LENGTH ? undefined : outcomeOf(parser, line);
      const index = Date.parse(`${line.slice(0, 10)}T${line.slice(11, 23)}Z`) / MINUTE_MS;
      if (!outcome || outcome === "bad" || !Number.isInteger(index)) {
        // Without its line end, it is what a power cut left of a record.
        if (piece.endsWith("\n")) this.otherLines.set(previous, (this.otherLines.get(previous) ?? "") + piece);
        continue;
      }
      previous = index;
      this.records.set(index, `${line}\n`);
      if (typeof outcome === "object") this.minutes.set(index, { index, nanotesla: outcome.values });
    }
  }

  /** The new file takes the old one's place in one step, so a power cut leaves one or the other. */
  private async rewrite(): Promise<void> {
    const records = [...this.records]
      .sort(([a], [b]) => a - b)
      .map(([index, record]) => record + (this.otherLines.get(index) ?? ""));
    await this.write(`${this.path}.new`, "w", this.header + (this.otherLines.get(-Infinity) ?? "") + records.join(""));
    await rename(`${this.path}.new`, this.path);
  }

  private write(path: string, flags: string, text: string): Promise<void> {
    return withFile(path, flags, async (file) => {
      await file.writeFile(text, "latin1");
      await file.datasync();
    });
  }
}
