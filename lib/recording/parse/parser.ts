import type { Vector } from "../../signal/vector";
import type { Format, Layout, TableFormat } from "../format";
import type { Entry, Line, Parser, Sink } from "../row";
import { DelimitedReader } from "./delimited";
import { IagaParser } from "./iaga";
import { JsonReader } from "./json";
import { LabelledReader } from "./labelled";
import type { RowReader, RowSink } from "./rows";
import { Table } from "./table";

export function rowReaderFor(layout: Layout): RowReader {
  if (layout.kind === "json") return new JsonReader(layout);
  return layout.kind === "labelled" ? new LabelledReader(layout) : new DelimitedReader(layout);
}

/** Passes each line through its layout's reader, and each row through the table. */
class TableParser implements Parser, RowSink {
  private readonly reader: RowReader;
  private readonly table: Table;
  /** Of the call that is under way. */
  private line!: Line;
  private sink!: Sink;

  constructor({ kind, layout, columns }: TableFormat, cycleCounts: Vector) {
    this.reader = rowReaderFor(layout);
    this.table = new Table(kind, columns, cycleCounts);
  }

  parse(line: Line, sink: Sink): void {
    this.line = line;
    this.sink = sink;
    this.reader.read(line, this);
  }

  finish(sink: Sink): void {
    this.sink = sink;
    this.reader.finish?.(this);
  }

  row(cells: string[], lost?: number): void {
    this.table.read(cells, this.line, this.sink, lost);
  }

  readonly skip: Sink["skip"] = (reason) => this.sink.skip(reason);
  readonly otherSensor: Sink["otherSensor"] = (name) => this.sink.otherSensor(name);
}

export function parserFor(format: Format, cycleCounts: Vector): Parser {
  return format.kind === "iaga" ? new IagaParser() : new TableParser(format, cycleCounts);
}

/** The readings in these lines. */
export function entriesIn(lines: Line[], parser: Parser): Entry[] {
  const entries: Entry[] = [];
  const sink: Sink = { entry: (entry) => entries.push(entry), skip: () => undefined, otherSensor: () => undefined };
  for (const line of lines) parser.parse(line, sink);
  return entries;
}
