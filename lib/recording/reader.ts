import { vectorOf } from "../vector";
import { type DateOrder, dateOrderIn } from "./dates";
import { DelimitedFormat } from "./delimited";
import { IagaFormat, looksLikeIaga } from "./iaga";
import { JsonFormat, looksLikeJson } from "./json";
import { readLines } from "./lines";
import {
  type Entry,
  type Format,
  type Line,
  type Outcome,
  type ReadOptions,
  type RecordedRow,
  recordingError,
} from "./row";
import { chooseScales } from "./units";

/** The format is recognised from the start of the file. */
const HEAD = { lines: 300, jsonLines: 60_000, characters: 1024 * 1024 };
/** A time this many steps away from both its neighbours, which agree, belongs to a damaged row. */
const STRAY_TIME_STEPS = 1000;

async function readHead(path: string): Promise<Line[]> {
  const head: Line[] = [];
  let characters = 0;
  let most = HEAD.lines;
  for await (const lines of readLines(path)) {
    for (const line of lines) {
      characters += line.text.length + 1;
      if (head.length === 0 && line.text.trim() === "{") most = HEAD.jsonLines;
      if (line.text.trim() !== "") head.push(line);
      if (head.length >= most || characters > HEAD.characters) return head;
    }
  }
  return head;
}

/** Reads on through the file, if it must, until some day is past the 12th. */
async function findDateOrder(path: string, head: Line[], options: ReadOptions): Promise<DateOrder> {
  if (options.replayDateOrder !== "auto") return options.replayDateOrder;
  const rows = head.slice(head.length >> 1);
  if (rows.filter(({ text }) => dateOrderIn(text)).length <= rows.length / 2) return "dmy";
  for await (const lines of readLines(path)) {
    for (const { text } of lines) {
      const order = dateOrderIn(text);
      if (order === "dmy" || order === "mdy") return order;
    }
    if (options.stopped?.()) break;
  }
  throw recordingError(
    "The recording's dates could have the day or the month first. Set replayDateOrder to dmy or mdy.",
  );
}

/** Turns outcomes into rows. It holds one row back, so that even a bad last line has a row to be counted in. */
class RowSequence {
  badRows = 0;
  rows = 0;
  private held: (RecordedRow & { line: number }) | undefined;
  private beforeHeldMs = NaN;
  private lost = 0;
  private index = 0;

  constructor(
    private readonly scales: number[],
    private readonly options: ReadOptions,
  ) {}

  add(outcome: Outcome, line: number, into: RecordedRow[]): void {
    const index = this.index++;
    if (typeof outcome === "string") return this.skip(outcome, line);
    const timeMs = outcome.timeMs ?? this.options.startMs + (1000 * index) / this.options.rate;
    const { held } = this;
    const spanMs = timeMs - this.beforeHeldMs;
    if (held && spanMs > 0 && Math.abs(held.timeMs - timeMs) > STRAY_TIME_STEPS * spanMs) {
      this.lost += held.lost;
      this.skip("bad", held.line);
    } else this.release(into);
    const microtesla = vectorOf((axis) => outcome.values[axis] * this.scales[axis]);
    this.held = { timeMs, microtesla, lost: this.lost + (outcome.lost ?? 0), line };
    this.lost = 0;
  }

  finish(into: RecordedRow[]): void {
    if (this.held) this.held.lost += this.lost;
    this.release(into);
  }

  private release(into: RecordedRow[]): void {
    if (!this.held) return;
    into.push(this.held);
    this.beforeHeldMs = this.held.timeMs;
    this.rows++;
  }

  private skip(kind: "bad" | "gap", line: number): void {
    this.lost++;
    if (kind === "gap" || this.badRows++ > 0) return;
    this.options.warn(
      `RM3100_RECORDING: line ${line} of the recording is damaged and was skipped. It counts in "lost", as will any others.`,
    );
  }
}

/** Streams a recording of any known format as rows in µT, a chunk at a time. */
export async function* readRecording(path: string, options: ReadOptions): AsyncGenerator<RecordedRow[], void> {
  const head = await readHead(path);
  const iaga = looksLikeIaga(head);
  const order = iaga ? "dmy" : await findDateOrder(path, head, options);
  const Kind = iaga ? IagaFormat : looksLikeJson(head) ? JsonFormat : DelimitedFormat;
  const newFormat = (): Format => new Kind(head, order, options);
  const trial = newFormat();
  const entries = head
    .flatMap((line) => trial.parse(line))
    .filter((outcome): outcome is Entry => typeof outcome !== "string");
  const noRows = recordingError(
    "No row of the recording could be read. Check the file, or name its columns in replayColumns.",
  );
  if (entries.length === 0 && !iaga) throw noRows;

  const format = newFormat();
  const sequence = new RowSequence(chooseScales(format, entries, options), options);
  let lastLine = 0;
  for await (const lines of readLines(path)) {
    const rows: RecordedRow[] = [];
    for (const line of lines) {
      for (const outcome of format.parse(line)) sequence.add(outcome, line.number, rows);
      lastLine = line.number;
    }
    if (options.stopped?.()) return;
    yield rows;
  }
  const rows: RecordedRow[] = [];
  for (const outcome of format.finish?.() ?? []) sequence.add(outcome, lastLine, rows);
  sequence.finish(rows);
  if (sequence.rows === 0) throw noRows;
  yield rows;
}
