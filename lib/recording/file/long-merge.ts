import type { Vector } from "../../signal/vector";
import type { LineSink } from "./sequence";

/** One value of one axis. It is NaN if it is damaged, and its time too if even that cannot be read. */
export interface AxisValue {
  timeMs: number;
  value: number;
  line: number;
}

interface Cursor {
  axis: number;
  chunks: AsyncGenerator<AxisValue[], void>;
  /** The next value is last. */
  queue: AxisValue[];
  done: boolean;
}

/** Merges a series for each axis into readings, by their times. One that lacks an axis is a gap. */
export class SeriesMerger {
  private readonly cursors: Cursor[];
  private readonly values: Vector = [NaN, NaN, NaN];

  /** Values up to `togetherMs` apart are one reading. If they `hold`, each lasts until the next of its axis. */
  constructor(
    series: (AsyncGenerator<AxisValue[], void> | undefined)[],
    private readonly togetherMs: number,
    private readonly hold: boolean,
  ) {
    this.cursors = series.flatMap((chunks, axis) => (chunks ? [{ axis, chunks, queue: [], done: false }] : []));
  }

  /** Yields after each chunk of readings. */
  async *feed(sink: LineSink): AsyncGenerator<void, void> {
    const { cursors } = this;
    const hasValues = (): boolean => cursors.some(({ queue }) => queue.length > 0);
    try {
      while (hasValues() || cursors.some(({ done }) => !done)) {
        for (const cursor of cursors.filter(({ queue, done }) => queue.length === 0 && !done)) {
          const { value, done = false } = await cursor.chunks.next();
          cursor.queue = value?.reverse() ?? [];
          cursor.done = done;
        }
        while (hasValues() && cursors.every(({ queue, done }) => done || queue.length > 0)) this.step(sink);
        yield;
      }
    } finally {
      await Promise.all(cursors.map(({ chunks }) => chunks.return()));
    }
  }

  private step(sink: LineSink): void {
    const { cursors, values } = this;
    const untimed = cursors.find(({ queue }) => Number.isNaN(queue.at(-1)?.timeMs ?? 0));
    if (untimed) {
      values[untimed.axis] = untimed.queue.pop()!.value;
      return;
    }
    const { timeMs, line } = cursors
      .flatMap(({ queue }) => queue.slice(-1))
      .reduce((first, each) => (each.timeMs < first.timeMs ? each : first));
    for (const { axis, queue } of cursors) {
      if ((queue.at(-1)?.timeMs ?? Infinity) <= timeMs + this.togetherMs) values[axis] = queue.pop()!.value;
      else if (!this.hold) values[axis] = NaN;
    }
    sink.line = line;
    if (cursors.some(({ axis }) => Number.isNaN(values[axis]))) sink.skip("gap");
    else sink.entry({ values: [...values], timeMs });
  }
}
