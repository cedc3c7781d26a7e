import type { Line, Sink } from "../row";

/** Takes the rows that a layout finds in lines. */
export interface RowSink extends Pick<Sink, "skip" | "otherSensor"> {
  /** `lost` is what the row's message says was lost before it. */
  row(cells: string[], lost?: number): void;
}

/** Finds the cells in lines, and leaves their meaning to a table. */
export interface RowReader {
  read(line: Line, sink: RowSink): void;
  finish?(sink: RowSink): void;
}

/** The rows in these lines, without the damaged ones. */
export function rowsIn(lines: Line[], reader: RowReader): string[][] {
  const rows: string[][] = [];
  const sink: RowSink = { row: (cells) => rows.push(cells), skip: () => undefined, otherSensor: () => undefined };
  for (const line of lines) reader.read(line, sink);
  return rows;
}
