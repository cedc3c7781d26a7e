import { differences, quantile } from "../../signal/statistics";
import {
  type Detection,
  detectIaga,
  detectLayout,
  detectScaling,
  detectTable,
  looksLikeIaga,
  noRowsError,
  type Scaling,
} from "../detect/detect";
import { detectLong } from "../detect/long";
import type { SensorChoice, Understanding } from "../format";
import { parserFor } from "../parse/parser";
import { type Entry, type Line, type ReadOptions, type RecordedRow, recordingError } from "../row";
import { noSuchSensorError, severalSensorsText } from "../sensors";
import { type DateOrder, dateOrderIn } from "../text/dates";
import { DEMO_STORM, demoStorm } from "./demo";
import { readLines } from "./lines";
import { LongFile } from "./long";
import { type LineSink, RowSequence } from "./sequence";

/** The format is recognised from the start of the file. */
const HEAD = { lines: 600, jsonLines: 60_000, characters: 1024 * 1024 };
const MOST_SENSOR_NAMES = 20;

/** What a recording is, and a way to go through it. */
interface Opened extends Scaling, Pick<Detection, "sensors" | "entries"> {
  /** Yields after each chunk. */
  feed(sink: LineSink): AsyncGenerator<void, void>;
}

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

function byLines(path: string, detection: Detection, options: ReadOptions): Opened {
  return {
    ...detection,
    async *feed(sink) {
      const parser = parserFor(detection.format, options.cycleCounts);
      for await (const lines of readLines(path)) {
        for (const line of lines) {
          sink.line = line.number;
          parser.parse(line, sink);
        }
        yield;
      }
      parser.finish(sink);
    },
  };
}

async function bySeries(file: LongFile, options: ReadOptions): Promise<Opened> {
  await file.findSeries();
  const entries: Entry[] = [];
  const chunks = file.feed({
    line: 0,
    entry: (entry) => entries.push(entry),
    skip: () => undefined,
    otherSensor: () => undefined,
  });
  while (entries.length === 0 && !options.stopped?.() && !(await chunks.next()).done);
  await chunks.return();
  if (entries.length === 0) throw noRowsError(options.words);
  return {
    ...detectScaling("long", file.columns, entries, options),
    sensors: file.sensors,
    entries,
    feed: (sink) => file.feed(sink),
  };
}

async function open(path: string, options: ReadOptions): Promise<Opened> {
  const head = await readHead(path);
  if (looksLikeIaga(head)) return byLines(path, detectIaga(head, options), options);
  const order = await findDateOrder(path, head, options);
  const table = detectLayout(head, options);
  const long = detectLong(table);
  if (long) return bySeries(new LongFile(path, table, long, order, options), options);
  return byLines(path, detectTable(head, table, order, options), options);
}

/** Keeps the names of the file's sensors, and warns once if there are several and none was chosen. */
class SensorNames {
  readonly names: string[] = [];

  constructor(
    private readonly choice: SensorChoice | undefined,
    private readonly options: ReadOptions,
  ) {
    if (choice) this.names.push(...choice.names);
    if (this.names.length > 1) this.warn();
  }

  readonly note = (name: string): void => {
    if (this.names.length >= MOST_SENSOR_NAMES || this.names.includes(name)) return;
    if (this.names.push(name) === 2) this.warn();
  };

  private warn(): void {
    const { choice, options, names } = this;
    if (choice && options.replaySensor === undefined)
      options.warn(severalSensorsText({ names, chosen: choice.chosen }, options.words));
  }
}

/** Streams a recording of any known format as rows in µT, a chunk at a time. */
export async function* readRecording(
  path: string,
  options: ReadOptions,
  understood?: (what: Understanding) => void,
): AsyncGenerator<RecordedRow[], void> {
  if (path === DEMO_STORM) {
    yield demoStorm(options.startMs ?? 0);
    return;
  }
  const opened = await open(path, options);
  understood?.(opened.understanding);
  const isIaga = opened.understanding.kind === "iaga";
  const stepsMs = differences(opened.entries.map(({ timeMs }) => timeMs!)).filter((stepMs) => stepMs > 0);
  const sensors = new SensorNames(opened.sensors, options);
  const sequence = new RowSequence(opened, options, sensors.note, isIaga ? quantile(stepsMs, 0.1) : NaN);
  // eslint-disable-next-line @typescript-eslint/no-unused-vars
  for await (const _ of opened.feed(sequence)) {
    if (options.stopped?.()) return;
    yield sequence.take();
  }
  sequence.finish();
  if (sequence.rowCount > 0) yield sequence.take();
  else if (options.replaySensor !== undefined)
    throw noSuchSensorError(sensors.names, options.replaySensor, options.words);
  else
    throw isIaga
      ? recordingError("The recording holds only gaps. Choose a file that has values.")
      : noRowsError(options.words);
}
