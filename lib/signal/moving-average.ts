import { lerp, type Vector, vectorOf } from "./vector";

// An exponential moving average (EMA) is a first-order low-pass filter. These go by elapsed time, and not by a count of
// samples, so they behave the same at every rate.

/** The weight of a new value in an EMA with this time constant. */
export function emaAlpha(elapsedMs: number, timeConstantMs: number): number {
  return 1 - Math.exp(-Math.max(0, elapsedMs) / timeConstantMs);
}

export class Ema {
  constructor(
    private readonly timeConstantMs: number,
    public value = 0,
  ) {}

  update(input: number, elapsedMs: number): number {
    this.value += emaAlpha(elapsedMs, this.timeConstantMs) * (input - this.value);
    return this.value;
  }
}

export class VectorEma {
  /** Without a starting value, it starts at the first input. */
  constructor(
    private readonly timeConstantMs: number,
    public value: Vector = [NaN, NaN, NaN],
  ) {}

  update(input: Vector, elapsedMs: number): Vector {
    this.value = lerp(this.value, input, emaAlpha(elapsedMs, this.timeConstantMs));
    return this.value;
  }
}

/** A weighted mean in constant memory. Each axis counts only the vectors that have it. */
export class VectorMean {
  private readonly sums: Vector = [0, 0, 0];
  private readonly weights: Vector = [0, 0, 0];

  add(vector: Vector, weight = 1): void {
    for (let axis = 0; axis < 3; axis++) {
      if (Number.isNaN(vector[axis])) continue;
      this.sums[axis] += vector[axis] * weight;
      this.weights[axis] += weight;
    }
  }

  get value(): Vector {
    return vectorOf((axis) => this.sums[axis] / this.weights[axis]);
  }
}
