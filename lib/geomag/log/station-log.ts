import { mkdir, readdir } from "node:fs/promises";
import { join, resolve } from "node:path";
import { systemClock, within } from "../../clock";
import { Rm3100Error } from "../../errors";
import { DISK_TIMEOUT_MS, DiskQueue } from "../../files/disk-queue";
import { magnitude } from "../../signal/vector";
import { DAY_MINUTES, startOf } from "../standard/k-scale";
import { type Minute, MINUTE_MS } from "../standard/minute-filter";
import { DayFile } from "./day-file";
import { dayFileName, fitsRecord, headerText, type StationFacts } from "./iaga-text";
import { recordingError } from "../../recording/row";

/** Minutes wait this long for a disk that fails. Then the oldest go. */
const MOST_WAITING_MINUTES = 7 * DAY_MINUTES;

const inUse = new Set<string>();

/** A station's daily files. Trouble with the disk is reported once, and never holds up the caller. */
export class StationLog {
  private readonly key: string;
  private readonly queue = new DiskQueue<Minute>({
    capacity: MOST_WAITING_MINUTES,
    sizeOf: () => 1,
    keyOf: ({ index }) => String(startOf(index, DAY_MINUTES)),
    write: (minutes) => this.write(minutes),
    failed: (cause) => this.fail(cause),
  });
  private file: DayFile | undefined;
  private warnedOfSize = false;

  /** Throws if another log writes the same files. */
  constructor(
    private readonly folder: string,
    private readonly facts: () => StationFacts,
    private readonly report: (error: Rm3100Error) => void,
  ) {
    this.key = resolve(this.pathOf(0));
    if (inUse.has(this.key)) {
      throw new Rm3100Error(
        "RM3100_BUSY",
        "Another node logs this station to this folder. Change station or logFolder.",
      );
    }
    inUse.add(this.key);
  }

  /** The logged minutes of the day that starts at this minute. A file that cannot be read gives none. */
  async read(dayStart: number): Promise<Minute[]> {
    const file = new DayFile(this.pathOf(dayStart));
    const loaded = await within(systemClock, DISK_TIMEOUT_MS, file.load());
    if (!loaded) throw new Error("the disk does not answer");
    return [...file.minutes.values()].sort((a, b) => a.index - b.index);
  }

  /** How many logged minutes are later than this one. It stops counting once there are a day's. */
  async minutesAfter(minuteIndex: number): Promise<number> {
    const listing = readdir(this.folder).catch((): string[] => []);
    if (!(await within(systemClock, DISK_TIMEOUT_MS, listing))) throw new Error("the disk does not answer");
    const dayStarts = (await listing).flatMap((name) => {
      const timeMs = Date.parse(/(\d{4})(\d\d)(\d\d)vmin/.exec(name)?.slice(1).join("-") ?? "");
      return !Number.isNaN(timeMs) && name === dayFileName(this.facts(), timeMs) ? [timeMs / MINUTE_MS] : [];
    });
    let count = 0;
    for (const dayStart of dayStarts.filter((start) => start + DAY_MINUTES > minuteIndex)) {
      if (count < DAY_MINUTES) count += (await this.read(dayStart)).filter(({ index }) => index > minuteIndex).length;
    }
    return count;
  }

  add(minute: Minute): void {
    if (!this.warnedOfSize && ![...minute.nanotesla, magnitude(minute.nanotesla)].every(fitsRecord)) {
      this.warnedOfSize = true;
      const message =
        "IAGA-2002 cannot hold values from 88888 nT up, so they are logged as missing. Move the sensor away from magnets.";
      this.report(recordingError(message));
    }
    this.queue.add(minute);
  }

  /** A fast replay waits on this, so that it cannot outrun a slow disk. One that refuses to write does not hold it. */
  backlog(): Promise<unknown> | undefined {
    return this.queue.size > DAY_MINUTES ? this.idle() : undefined;
  }

  idle(): Promise<void> {
    return this.queue.idle();
  }

  async close(): Promise<void> {
    await this.queue.close();
    inUse.delete(this.key);
  }

  private pathOf(minuteIndex: number): string {
    return join(this.folder, dayFileName(this.facts(), minuteIndex * MINUTE_MS));
  }

  /** Takes minutes of one day. */
  private async write(minutes: Minute[]): Promise<void> {
    const path = this.pathOf(minutes[0].index);
    await mkdir(this.folder, { recursive: true });
    if (this.file?.path !== path) this.file = new DayFile(path);
    await this.file.add(minutes, headerText(this.facts()));
  }

  private fail(cause: string): void {
    const message = `Cannot write to logFolder ${this.folder} (${cause}). Free some space, or check the folder and its permissions. Outputs go on, and up to 7 days of minutes wait to be written.`;
    this.report(recordingError(message));
  }
}
