import { mkdir, stat } from "node:fs/promises";
import { join } from "node:path";
import { LineFile } from "../files/line-file";
import { zipAlone } from "../recording/file/zip";
import { parseDateMs } from "../recording/text/dates";
import type { RawSample } from "../sensor/sample";
import { AXES } from "../signal/vector";
import type { Block, Folder } from "./folder";

// The log of HamSCI's runMag: a line for each second, in UTC and nT, on the chip's own axes.

export function runmagLine(timestamp: number, { uncorrected, temperature }: RawSample): string {
  const time = new Date(timestamp).toUTCString().slice(5, -4);
  const values = AXES.map((name, axis) => `"${name}":${(1000 * uncorrected[axis]).toFixed(3)}`);
  return `{ "ts":"${time}", ${temperature === undefined ? "" : `"rt":${temperature.toFixed(2)}, `}${values.join(", ")} }\n`;
}

export function runmagName(station: string, timestamp: number): string {
  return `${station}-${new Date(timestamp).toISOString().slice(0, 10).replaceAll("-", "")}-runmag.log`;
}

function zipName(logName: string): string {
  const date = /(\d{4})(\d\d)(\d\d)-runmag\.log$/.exec(logName)!.slice(1).join("-");
  // Windows allows no colon in a name.
  return `OBS${date}T00${process.platform === "win32" ? "-" : ":"}00.zip`;
}

const timeOf = (line: string): number => parseDateMs(/"ts":"([^"]*)"/.exec(line)?.[1] ?? "", "dmy");

/** A station's daily logs, and the zip file that the network takes for each. Nothing here is ever deleted. */
export class RunmagFolder implements Folder {
  private file: LineFile | undefined;

  /** Simulated data gets no zip file, so that it cannot be uploaded. */
  constructor(
    private readonly path: string,
    private readonly zips: boolean,
    private readonly finished: (path: string) => void,
  ) {}

  async write(blocks: Block[]): Promise<void> {
    const { name } = blocks[0];
    const path = join(this.path, name);
    const lines = blocks.flatMap(({ text }) => text.match(/.+\n/g) ?? []);
    if (lines.length > 0) await this.append(path, lines);
    if (!blocks.some(({ isLast }) => isLast) || !(await stat(path).catch(() => false))) return;
    const zipPath = join(this.path, zipName(name));
    if (this.zips) await zipAlone(path, zipPath);
    this.finished(this.zips ? zipPath : path);
  }

  /** No second is written twice, whether after a restart, a retry or a step of the clock. */
  private async append(path: string, lines: string[]): Promise<void> {
    await mkdir(this.path, { recursive: true });
    if (this.file?.path !== path) this.file = new LineFile(path);
    await this.file.append((lastLine) => {
      let lastMs = timeOf(lastLine) || -Infinity;
      const later = lines.filter((line) => {
        const timeMs = timeOf(line);
        const isLater = timeMs > lastMs;
        lastMs = Math.max(lastMs, timeMs);
        return isLater;
      });
      return later.join("");
    });
  }
}
