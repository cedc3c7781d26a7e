import { differences, quantile } from "../signal/statistics";
import { type DateOrder, dateOrderIn } from "./dates";
import { DEMO_STORM, demoStorm } from "./demo";
import { Delimited } from "./dialects/delimited";
import { JsonLines, looksLikeJson } from "./dialects/json";
import { Labelled, looksLabelled } from "./dialects/labelled";
import { unwrapperFor } from "./dialects/wrapping";
import { IagaFormat, looksLikeIaga } from "./iaga";
import { readLines } from "./lines";
import { LongFormat, looksLong } from "./long";
import {
  type Dialect,
  type Entry,
  type Format,
  type Line,
  type Outcome,
  type ReadOptions,
  type RecordedRow,
  recordingError,
  type Unit,
} from "./row";
import { RowSequence } from "./sequence";
import { Table } from "./table";
import { chooseUnits, scaleOf } from "./units";

/** The format is recognised from the start of the file. */
const HEAD = { lines: 600, jsonLines: 60_000, characters: 1024 * 1024 };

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

/** What a recording is, and a way to go through it. */
interface Opened {
  facts: Pick<Format, "kind" | "units" | "ownMessages" | "columns">;
  /** From its start. */
  entries: Entry[];
  outcomes(): AsyncGenerator<[Outcome, number][], void>;
}

const entriesOf = (outcomes: Outcome[]): Entry[] => outcomes.filter((outcome) => typeof outcome !== "string");

function byLines(path: string, head: Line[], newFormat: () => Format): Opened {
  const facts = newFormat();
  return {
    facts,
    entries: entriesOf(head.flatMap((line) => facts.parse(line))),
    async *outcomes() {
      const format = newFormat();
      let last = 0;
      for await (const lines of readLines(path)) {
        const outcomes: [Outcome, number][] = [];
        for (const line of lines) for (const outcome of format.parse(line)) outcomes.push([outcome, line.number]);
        last = lines.at(-1)?.number ?? last;
        yield outcomes;
      }
      yield format.finish?.().map((outcome) => [outcome, last]) ?? [];
    },
  };
}

async function open(path: string, options: ReadOptions): Promise<Opened> {
  const head = await readHead(path);
  if (looksLikeIaga(head)) return byLines(path, head, () => new IagaFormat());
  const order = await findDateOrder(path, head, options);
  const unwrap = unwrapperFor(head);
  const Kind = looksLikeJson(head, unwrap) ? JsonLines : looksLabelled(head, unwrap) ? Labelled : Delimited;
  // Roles that reach beyond the values count the labels and arrows as columns too.
  const reach = options.replayColumns?.findLastIndex((role) => role !== "-") ?? -1;
  const isPlain = Kind !== JsonLines && reach > 0 && reach >= (new Kind(head, unwrap).rows[0]?.length ?? 0);
  const newDialect = (): Dialect => (isPlain ? new Delimited(head, (body) => ({ body })) : new Kind(head, unwrap));
  if (!looksLong(newDialect())) return byLines(path, head, () => new Table(newDialect(), order, options));
  const long = await LongFormat.open(path, newDialect, order, options);
  let entries: Entry[] = [];
  for await (const outcomes of long.outcomes()) {
    entries = entriesOf(outcomes.map(([outcome]) => outcome));
    if (entries.length > 0 || options.stopped?.()) break;
  }
  return { facts: long.facts, entries, outcomes: () => long.outcomes() };
}

/** What the reader made of a file. */
export type Understanding = Pick<Format, "kind" | "columns"> & { units: Unit[]; timed: boolean };

/** Streams a recording of any known format as rows in µT, a chunk at a time. */
export async function* readRecording(
  path: string,
  options: ReadOptions,
  understood?: (what: Understanding) => void,
): AsyncGenerator<RecordedRow[], void> {
  if (path === DEMO_STORM) return void (yield demoStorm(options.startMs));
  const opened = await open(path, options);
  const { facts, entries } = opened;
  const iaga = facts.kind === "iaga";
  const noRows = recordingError(
    iaga
      ? "The recording holds only gaps. Choose a file that has values."
      : "No row of the recording could be read. Check that replayFile is the right file, and not damaged.",
  );
  if (entries.length === 0 && !iaga) throw noRows;
  const units = chooseUnits(facts, entries, options);
  understood?.({ kind: facts.kind, columns: facts.columns, units, timed: iaga || entries[0].timeMs !== undefined });

  const stepsMs = differences(entries.map(({ timeMs }) => timeMs!));
  const evenStepMs = iaga
    ? quantile(
        stepsMs.filter((stepMs) => stepMs > 0),
        0.1,
      )
    : NaN;
  const sequence = new RowSequence(
    units.map((unit, axis) => scaleOf(unit, axis, options)),
    options,
    evenStepMs,
  );
  for await (const outcomes of opened.outcomes()) {
    const rows: RecordedRow[] = [];
    for (const [outcome, line] of outcomes) sequence.add(outcome, line, rows);
    if (options.stopped?.()) return;
    yield rows;
  }
  const rows: RecordedRow[] = [];
  sequence.finish(rows);
  if (sequence.rows === 0) throw noRows;
  yield rows;
}
