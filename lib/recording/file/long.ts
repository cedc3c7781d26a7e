import { differences, median } from "../../signal/statistics";
import { detectColumns } from "../detect/columns";
import type { HeadTable } from "../detect/head-table";
import type { LongColumns } from "../detect/long";
import { chooseSeries } from "../detect/series";
import type { Columns, SensorChoice } from "../format";
import { rowReaderFor } from "../parse/parser";
import { type RowSink, rowsIn } from "../parse/rows";
import { Table } from "../parse/table";
import { type Line, type ReadOptions, recordingError, type Sink } from "../row";
import type { DateOrder } from "../text/dates";
import { axisIndexes, readName, unitsOf } from "../text/names";
import { readLines } from "./lines";
import { type AxisValue, SeriesMerger } from "./long-merge";
import type { LineSink } from "./sequence";

/** Home Assistant stores a state only when it changes, so each one holds until the next. */
const ONLY_CHANGES = /^last_(changed|updated)$/;
const MOST = { keys: 1000, rowsOfKey: 50 };
/** Values of one reading may be stamped this far apart, and at most this fraction of a step. */
const TOGETHER = { ms: 500, ofStep: 0.4 };
/** Lower than any rank that `readName` gives. */
const BELOW_EVERY_RANK = -99;
const ignore = (): void => undefined;

/** An export with one row for each axis, in any grouping. Each axis has a reader of its own, so memory stays flat. */
export class LongFile {
  sensors: SensorChoice | undefined;
  /** The key of each axis's series. */
  private keys: (string | undefined)[] = [];
  private firstRows = new Map<string, string[][]>();
  private togetherMs = TOGETHER.ms;

  constructor(
    private readonly path: string,
    private readonly head: HeadTable,
    private readonly long: LongColumns,
    private readonly order: DateOrder,
    private readonly options: ReadOptions,
  ) {}

  /** Goes through the whole file, since a series may begin anywhere. */
  async findSeries(): Promise<void> {
    await this.collectFirstRows();
    // A name that comes just once beside others like it is a damaged one.
    const all = [...this.firstRows].map(([heading, rows]) => ({
      heading,
      name: { ...readName(heading), ...(rows.length === 1 && { rank: BELOW_EVERY_RANK }) },
    }));
    const { own, sensors } = chooseSeries(all, this.options);
    this.sensors = sensors;
    this.keys = axisIndexes(own.map(({ name }) => name))?.map((at) => own[at]?.heading) ?? [];
    const key = this.keys.find(Boolean);
    if (!key) {
      throw recordingError(
        "The recording has one value in each row, but not exactly one series each for x, y and z. Export the three axes of one sensor.",
      );
    }
    const table = this.tableFor(key);
    const timesMs = this.firstRows.get(key)!.map((cells) => table.timeOf(cells) ?? NaN);
    const stepMs = median(differences(timesMs).filter(Boolean));
    if (stepMs < 0 || timesMs.every(Number.isNaN)) {
      throw recordingError(
        "A recording with one row for each axis needs times that rise. Export it with them, oldest first.",
      );
    }
    this.togetherMs = Math.min(TOGETHER.ms, TOGETHER.ofStep * stepMs || Infinity);
  }

  get columns(): Pick<Columns, "units" | "ownMessages" | "shown"> {
    const { keys } = this;
    const { shown, units } = this.columnsFor(keys.find(Boolean)!);
    const axes = keys.flatMap((key, axis): Columns["shown"] => (key ? [["xyz"[axis], key.slice(0, 60)]] : []));
    const stated = unitsOf(
      keys.map((key) => readName(key ?? "").unit),
      units?.[0],
    );
    return { units: stated, ownMessages: false, shown: [...shown.filter(([role]) => role === "time"), ...axes] };
  }

  feed(sink: LineSink): AsyncGenerator<void, void> {
    const hold = this.head.headings.some((heading) => ONLY_CHANGES.test(heading));
    return new SeriesMerger(
      this.keys.map((key) => (key ? this.valuesOf(key) : undefined)),
      this.togetherMs,
      hold,
    ).feed(sink);
  }

  private keyOf(cells: string[]): string {
    return this.long.keys.map((column) => cells[column]).join(" ");
  }

  private async collectFirstRows(): Promise<void> {
    const { firstRows, head } = this;
    const reader = rowReaderFor(head.layout);
    for await (const lines of readLines(this.path)) {
      for (const cells of rowsIn(lines, reader).filter(({ length }) => length >= head.headings.length)) {
        const key = this.keyOf(cells);
        if (!firstRows.has(key) && firstRows.size < MOST.keys) firstRows.set(key, []);
        const rows = firstRows.get(key);
        if (rows && rows.length < MOST.rowsOfKey) rows.push(cells);
      }
      if (this.options.stopped?.()) break;
    }
  }

  /** Each series is read as a table whose only axis is x. */
  private columnsFor(key: string): Columns {
    const { head, long, options } = this;
    const headings = head.rows[0].map((_, column) => (column === long.value ? "x" : (head.headings[column] ?? "")));
    const rows = this.keys.flatMap((each) => this.firstRows.get(each ?? "") ?? []);
    const replayColumns = options.replayColumns?.map((role) => ("yz".includes(role) ? "x" : role));
    const blanked = rows.map((cells) => cells.map((cell, column) => (long.keys.includes(column) ? "" : cell)));
    return detectColumns({ ...head, headings, titles: [key], rows: blanked }, this.order, {
      ...options,
      replayColumns,
      replaySensor: undefined,
    });
  }

  private tableFor(key: string): Table {
    return new Table("long", this.columnsFor(key), this.options.cycleCounts);
  }

  private async *valuesOf(key: string): AsyncGenerator<AxisValue[], void> {
    const reader = rowReaderFor(this.head.layout);
    const table = this.tableFor(key);
    const values: AxisValue[] = [];
    let line: Line;
    let wasOwn = false;
    // After a row that cannot be read, a held value may be out of date.
    const noteDamage = (): void => {
      if (wasOwn) values.push({ timeMs: NaN, value: NaN, line: line.number });
      wasOwn = false;
    };
    const row = (cells: string[]): void => {
      if (cells.length < (this.head.widths?.least ?? 0)) return noteDamage();
      wasOwn = this.keyOf(cells) === key;
      if (!wasOwn) return;
      const add = (timeMs: number | undefined, value: number): void =>
        void values.push({ timeMs: timeMs!, value, line: line.number });
      const entries: Sink = {
        entry: (entry) => add(entry.timeMs, entry.values[0]),
        skip: () => add(table.timeOf(cells), NaN),
        otherSensor: ignore,
      };
      table.read(cells, line, entries);
    };
    const sink: RowSink = { row, skip: noteDamage, otherSensor: ignore };
    for await (const lines of readLines(this.path)) {
      for (line of lines) reader.read(line, sink);
      yield values.splice(0);
    }
  }
}
