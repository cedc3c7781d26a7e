import { differences, median } from "../signal/statistics";
import type { Vector } from "../signal/vector";
import type { DateOrder } from "./dates";
import { readLines } from "./lines";
import { axisIndexes, readName, unitsOf } from "./names";
import { isNumeral } from "./numerals";
import { type Dialect, type Entry, type Format, type Outcome, type ReadOptions, recordingError } from "./row";
import { Table } from "./table";

const VALUE = /^_?(state|value|val|reading|mean|payload)$/i;
const KEY =
  /^_?(entity[_ ]?id|measurement|field|axis|component|channel|topic|metric|series|sensor|variable|name|key|unit|unit_of_measurement)$/i;
/** Home Assistant stores a state only when it changes, so each one holds until the next. */
const ONLY_CHANGES = /^last_(changed|updated)$/;
const MOST_KEYS = 1000;
const ROWS_OF_A_KEY = 50;
/** Values of one reading may be stamped this far apart, and at most this share of a step. */
const TOGETHER = { ms: 500, share: 0.4 };

/** The columns that hold the value and say whose it is, if the file has one row for each axis. */
function layoutOf({ headings, rows, kind }: Dialect): { value: number; keys: number[] } | undefined {
  if (kind === "labelled" || rows.length === 0 || headings.some((each) => readName(each).axis)) return undefined;
  const most = (test: (cell: string) => unknown): number[] =>
    [...rows[0].keys()].filter(
      (column) =>
        rows.slice(0, ROWS_OF_A_KEY).filter((cells) => test(cells[column] ?? "")).length >
        Math.min(rows.length, ROWS_OF_A_KEY) / 2,
    );
  const naming = most((cell) => !/\d:\d/.test(cell) && readName(cell).axis);
  const keys = [...rows[0].keys()].filter((column) => KEY.test(headings[column] ?? "") || naming.includes(column));
  const named = headings.findIndex((each) => VALUE.test(each));
  const value = named >= 0 || naming.length === 0 ? named : (most(isNumeral).at(-1) ?? -1);
  return keys.length > 0 && value >= 0 && (named >= 0 || most(isNumeral).length < 3) ? { value, keys } : undefined;
}

export const looksLong = (dialect: Dialect): boolean => layoutOf(dialect) !== undefined;

/** One value of one axis. It is NaN if it is damaged, and its time too if even that cannot be read. */
interface Value {
  timeMs: number;
  value: number;
  line: number;
}

/** An export with one row for each axis, in any grouping. Each axis has a reader of its own, so memory stays flat. */
export class LongFormat {
  private constructor(
    private readonly path: string,
    private readonly newDialect: () => Dialect,
    private readonly keys: (string | undefined)[],
    private readonly newTable: (key: string) => Table,
    private readonly togetherMs: number,
  ) {}

  static async open(
    path: string,
    newDialect: () => Dialect,
    order: DateOrder,
    options: ReadOptions,
  ): Promise<LongFormat> {
    const dialect = newDialect();
    const { headings } = dialect;
    const keyOf = keyReader(dialect);
    const { value } = layoutOf(dialect)!;
    const firstRows = new Map<string, string[][]>();
    for await (const lines of readLines(path)) {
      for (const cells of lines.flatMap((line) => dialect.cellsOf(line))) {
        if (cells === "bad" || cells.length < headings.length) continue;
        const key = keyOf(cells);
        const rows = firstRows.get(key) ?? [];
        if (rows.length < ROWS_OF_A_KEY && (rows.length > 0 || firstRows.size < MOST_KEYS))
          firstRows.set(key, [...rows, cells]);
      }
      if (options.stopped?.()) break;
    }
    const all = [...firstRows.keys()];
    // A name that comes just once beside others like it is a damaged one.
    const keys = axisIndexes(
      all.map((key) => ({ ...readName(key), ...(firstRows.get(key)!.length === 1 && { rank: -99 }) })),
    )?.map((at) => all[at]);
    if (!keys?.some(Boolean))
      throw recordingError(
        "The recording has one value in each row, but not exactly one series each for x, y and z. Export the three axes of one sensor.",
      );
    const newTable = (key: string): Table => {
      const named = dialect.rows[0].map((_, column) => (column === value ? "x" : (headings[column] ?? "")));
      const rows = keys.flatMap((each) => firstRows.get(each) ?? []);
      const roles = options.replayColumns?.map((role) => ("yz".includes(role) ? "x" : role));
      return new Table(
        { kind: "long", headings: named, titles: [key], rows, widths: dialect.widths, cellsOf: () => [] },
        order,
        { ...options, replayColumns: roles },
      );
    };
    const key = keys.find(Boolean)!;
    const table = newTable(key);
    const timesMs = firstRows.get(key)!.map((cells) => table.timeOf(cells) ?? NaN);
    const stepMs = median(differences(timesMs).filter(Boolean));
    if (stepMs < 0 || timesMs.every(Number.isNaN))
      throw recordingError(
        "A recording with one row for each axis needs times that rise. Export it with them, oldest first.",
      );
    return new LongFormat(path, newDialect, keys, newTable, Math.min(TOGETHER.ms, TOGETHER.share * stepMs || Infinity));
  }

  get facts(): Pick<Format, "kind" | "units" | "columns"> {
    const { keys } = this;
    const table = this.newTable(keys.find(Boolean)!);
    const axes = keys.flatMap((key, axis): Format["columns"] => (key ? [["xyz"[axis], key.slice(0, 60)]] : []));
    const units = unitsOf(
      keys.map((key) => readName(key ?? "").unit),
      table.units?.[0],
    );
    return { kind: "long", units, columns: [...table.columns.filter(([role]) => role === "time"), ...axes] };
  }

  /** Readings with their line numbers. One that lacks an axis is a gap. */
  async *outcomes(): AsyncGenerator<[Outcome, number][], void> {
    const holds = this.newDialect().headings.some((heading) => ONLY_CHANGES.test(heading));
    const cursors = this.keys.flatMap((key, axis) =>
      key ? [{ axis, chunks: this.valuesOf(key), queue: [] as Value[], done: false }] : [],
    );
    const values: Vector = [NaN, NaN, NaN];
    try {
      for (;;) {
        for (const cursor of cursors.filter(({ queue, done }) => queue.length === 0 && !done)) {
          const { value, done = false } = await cursor.chunks.next();
          Object.assign(cursor, { queue: value?.reverse() ?? [], done });
        }
        const outcomes: [Outcome, number][] = [];
        while (
          cursors.every(({ queue, done }) => done || queue.length > 0) &&
          cursors.some(({ queue }) => queue.length > 0)
        ) {
          const next = cursors.flatMap(({ queue }) => queue.slice(-1));
          const untimed = cursors.find(({ queue }) => Number.isNaN(queue.at(-1)?.timeMs ?? 0));
          if (untimed) {
            values[untimed.axis] = untimed.queue.pop()!.value;
            continue;
          }
          const { timeMs, line } = next.reduce((first, each) => (each.timeMs < first.timeMs ? each : first));
          for (const { axis, queue } of cursors) {
            if ((queue.at(-1)?.timeMs ?? Infinity) <= timeMs + this.togetherMs) values[axis] = queue.pop()!.value;
            else if (!holds) values[axis] = NaN;
          }
          const entry: Entry = { values: [...values], timeMs };
          outcomes.push([cursors.some(({ axis }) => Number.isNaN(values[axis])) ? "gap" : entry, line]);
        }
        yield outcomes;
        if (cursors.every(({ queue, done }) => done && queue.length === 0)) return;
      }
    } finally {
      await Promise.all(cursors.map(({ chunks }) => chunks.return()));
    }
  }

  private async *valuesOf(key: string): AsyncGenerator<Value[], void> {
    const [dialect, table] = [this.newDialect(), this.newTable(key)];
    const keyOf = keyReader(dialect);
    let wasOwn = false;
    for await (const lines of readLines(this.path)) {
      const values: Value[] = [];
      for (const line of lines) {
        for (const cells of dialect.cellsOf(line)) {
          const whole = cells !== "bad" && cells.length >= (dialect.widths?.least ?? 0);
          const isOwn = whole && keyOf(cells) === key;
          // After a row that cannot be read, a held value may be out of date.
          if (wasOwn && !whole) values.push({ timeMs: NaN, value: NaN, line: line.number });
          wasOwn = isOwn;
          if (!isOwn) continue;
          const outcome = table.outcomeOf(cells, line);
          const good = typeof outcome === "object";
          values.push({
            timeMs: good ? outcome.timeMs! : table.timeOf(cells)!,
            value: good ? outcome.values[0] : NaN,
            line: line.number,
          });
        }
      }
      yield values;
    }
  }
}

function keyReader(dialect: Dialect): (cells: string[]) => string {
  const { keys } = layoutOf(dialect)!;
  return (cells) => keys.map((column) => cells[column]).join(" ");
}
