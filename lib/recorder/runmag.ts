import { createReadStream, existsSync } from "node:fs";
import { mkdir, rename, stat } from "node:fs/promises";
import { join } from "node:path";
import { gainCountsPerMicrotesla } from "../chip/units";
import { errnoOf } from "../errors";
import { bytesToFree, nearlyFullError } from "../files/free-space";
import { LineFile } from "../files/line-file";
import { zipAlone } from "../recording/file/zip";
import type { RawSample } from "../sensor/sample";
import { AXES, magnitude, type Vector } from "../signal/vector";
import type { Block, Folder } from "./folder";

// The log of HamSCI's runMag: a line for each second, in UTC and nT, on the chip's own axes.

const LINE = /^\{ *"ts": *"(\d\d \w{3} \d{4} [\d:]{8})".*"x": *([-\d.]+), *"y": *([-\d.]+), *"z": *([-\d.]+)/;
/** Ten times the longest line. */
const LONGEST_LINE = 2000;
/** No chip can measure this many µT, and the Earth's field is twenty times this many nT. */
const LEAST_NANOTESLA = 1000;

export function runmagLine(timestamp: number, { uncorrected, temperature }: RawSample, cycleCounts: Vector): string {
  const pairs = [
    `"ts":"${new Date(timestamp).toUTCString().slice(5, -4)}"`,
    ...(temperature === undefined ? [] : [`"rt":${temperature.toFixed(2)}`]),
    ...AXES.map((name, axis) => `"${name}":${(1000 * uncorrected[axis]).toFixed(3)}`),
    ...AXES.map(
      (name, axis) => `"r${name}":${Math.round(uncorrected[axis] * gainCountsPerMicrotesla(cycleCounts[axis]))}`,
    ),
    `"Tm":${(1000 * magnitude(uncorrected)).toFixed(3)}`,
  ];
  return `{ ${pairs.join(", ")} }\n`;
}

export function runmagName(station: string, timestamp: number): string {
  return `${station}-${new Date(timestamp).toISOString().slice(0, 10).replaceAll("-", "")}-runmag.log`;
}

function zipName(logName: string): string {
  const date = /(\d{4})(\d\d)(\d\d)-runmag\.log$/.exec(logName)!.slice(1).join("-");
  // Windows allows no colon in a name.
  return `OBS${date}T00${process.platform === "win32" ? "-" : ":"}00.zip`;
}

/** The time of each line of a log. Undefined if most of its lines are in another form, such as CSV or µT. */
async function timesIn(path: string): Promise<Set<string> | undefined> {
  const times = new Set<string>();
  let others = 0;
  let rest = "";
  try {
    for await (const chunk of createReadStream(path, "latin1")) {
      const lines = (rest + String(chunk)).split("\n");
      rest = lines.pop()!.slice(-LONGEST_LINE);
      for (const line of lines.filter((each) => each.trim() !== "")) {
        const [, time, ...field] = LINE.exec(line.slice(0, LONGEST_LINE)) ?? [];
        if (time && Math.hypot(...field.map(Number)) > LEAST_NANOTESLA) times.add(time);
        else others++;
      }
    }
  } catch (error) {
    if (errnoOf(error) !== "ENOENT") throw error;
  }
  return others > times.size ? undefined : times;
}

/** A station's daily logs, and the zip file that the network takes for each. Nothing here is ever deleted. */
export class RunmagFolder implements Folder {
  private open: { file: LineFile; times: Set<string> } | undefined;

  /** Simulated data gets no zip file, so that it cannot be uploaded. */
  constructor(
    private readonly path: string,
    private readonly zips: boolean,
    private readonly finished: (path: string) => void,
    private readonly warn: (text: string) => void,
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
    if ((await bytesToFree(this.path, 0)) > 0) throw nearlyFullError();
    if (this.open?.file.path !== path)
      this.open = { times: (await timesIn(path)) ?? (await this.setAside(path)), file: new LineFile(path) };
    const { file, times } = this.open;
    const fresh = new Map(
      lines.map((line) => [LINE.exec(line)?.[1] ?? "", line] as const).filter(([time]) => !times.has(time)),
    );
    await file.append(() => [...fresh.values()].join(""));
    for (const time of fresh.keys()) times.add(time);
  }

  /** The network's server cannot read a file that mixes forms. */
  private async setAside(path: string): Promise<Set<string>> {
    let number = 1;
    while (existsSync(`${path}.${number}`)) number++;
    await rename(path, `${path}.${number}`);
    this.warn(`${path} was in another form than JSON in nT. It is kept as ${path}.${number}, and a new log was begun.`);
    return new Set();
  }
}
