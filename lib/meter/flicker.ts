import { distance, type Vector } from "../signal/vector";

const REMEMBERED = { steps: 3, ms: 20_000 };

/** A coarse sensor's value flickers between neighbouring levels. Unlike a magnet's, its steps stand alone. */
export class Flicker {
  private last: Vector | undefined;
  private steps = [0, 0];
  private lone: { size: number; atMs: number }[] = [];

  /** The size of the flicker in µT, or 0. */
  get microtesla(): number {
    return this.lone.length < REMEMBERED.steps ? 0 : Math.min(...this.lone.map(({ size }) => size));
  }

  push(monotonicMs: number, field: Vector): void {
    const [before, size] = this.steps;
    const after = distance(field, this.last ?? field);
    this.last = field;
    this.steps = [size, after];
    if (size > 1 && size > 10 * Math.max(before, after))
      this.lone = [...this.lone.slice(1 - REMEMBERED.steps), { size, atMs: monotonicMs }];
    else if (monotonicMs - (this.lone.at(0)?.atMs ?? monotonicMs) > REMEMBERED.ms) this.lone.shift();
  }
}
