import type { Vector } from "../signal/vector";

export const MOST_POINTS = 1500;
const FIRST_CELL_MICROTESLA = 1 / 64;
const CELL_GROWTH = 1.25;

export interface CloudPoint {
  position: number[];
  /** The readings that it is the mean of. */
  count: number;
}

/**
 * Readings in bounded memory: one mean for each cell of a grid, which coarsens as it fills. An hour of lying still
 * takes a few cells, so it cannot crowd out a few seconds of turning.
 */
export class PointCloud {
  readings = 0;
  private cells = new Map<string, CloudPoint>();
  private cellMicrotesla = FIRST_CELL_MICROTESLA;

  /** `axes` are the indexes of the sensor axes to keep. */
  constructor(readonly axes: number[]) {}

  get points(): CloudPoint[] {
    return [...this.cells.values()];
  }

  add(reading: Vector): void {
    const position = this.axes.map((axis) => reading[axis]);
    if (!position.every(Number.isFinite)) return;
    this.readings++;
    this.merge({ position, count: 1 });
    while (this.cells.size > MOST_POINTS) {
      const { points } = this;
      this.cells = new Map();
      this.cellMicrotesla *= CELL_GROWTH;
      for (const point of points) this.merge(point);
    }
  }

  private merge(point: CloudPoint): void {
    const key = point.position.map((value) => Math.floor(value / this.cellMicrotesla)).join();
    const cell = this.cells.get(key);
    if (!cell) {
      this.cells.set(key, point);
      return;
    }
    cell.count += point.count;
    const share = point.count / cell.count;
    cell.position = cell.position.map((value, axis) => value + share * (point.position[axis] - value));
  }
}
