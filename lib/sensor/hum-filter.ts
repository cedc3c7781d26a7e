import { Matrix, solve } from "ml-matrix";
import { type Vector, vectorOf } from "../vector";
import type { RawSample } from "./sources/source";

/** A Blackman window of this length takes 58 dB off everything from 45 Hz up, and passes up to about 12 Hz. */
const SHORTEST_WINDOW_MS = 66;
/** At low rates the window is longer, which lowers the noise. */
const LONGEST_WINDOW_MS = 1000;
const MAINS_HZ = [50, 60];
/** A step that is this share off the period means a missed sample or a restart of the chip. */
const UNEVEN_SHARE = 0.2;
/** With less of its window than this, an output is lost. */
const LEAST_COVERAGE = 0.6;
const BLACKMAN_MEAN = 0.42;

function blackman(offsetShare: number): number {
  return BLACKMAN_MEAN + 0.5 * Math.cos(2 * Math.PI * offsetShare) + 0.08 * Math.cos(4 * Math.PI * offsetShare);
}

/** With a sample missing, the window's weights no longer cancel the hum. These do: they fit a level and both sines. */
function refitted(weights: number[], offsetsMs: number[]): number[] {
  const basis = offsetsMs.map((ms) => [
    1,
    ...MAINS_HZ.flatMap((hertz) => [Math.cos, Math.sin].map((wave) => wave((2 * Math.PI * hertz * ms) / 1000))),
  ]);
  const weighted = new Matrix(basis.map((row, at) => row.map((value) => value * weights[at])));
  const normal = weighted.transpose().mmul(new Matrix(basis));
  // The ridge keeps too few samples from blowing up the noise.
  for (let term = 1; term < normal.rows; term++)
    normal.set(term, term, normal.get(term, term) + 0.002 * normal.get(0, 0));
  return weighted.mmul(solve(normal, Matrix.columnVector([1, 0, 0, 0, 0]))).getColumn(0);
}

/** Turns fast samples into slower ones without mains hum. Each is stamped with the middle of its window. */
export class HumFilter {
  readonly windowMs: number;
  /** Gives an output however little of its window there is. */
  lenient = false;
  private inputs: RawSample[] = [];
  private nextMs: number | undefined;
  private lost = 0;

  constructor(
    readonly periodMs: number,
    private readonly emit: (sample: RawSample) => void,
  ) {
    this.windowMs = Math.min(Math.max(periodMs, SHORTEST_WINDOW_MS), LONGEST_WINDOW_MS);
  }

  push(sample: RawSample, inputPeriodMs: number): void {
    const { periodMs } = this;
    const halfMs = this.windowMs / 2;
    this.nextMs ??= sample.steadyMs + halfMs;
    if (this.nextMs + halfMs <= sample.steadyMs) {
      this.close(this.nextMs, inputPeriodMs);
      this.nextMs += periodMs;
      while (this.nextMs + halfMs <= sample.steadyMs && this.inputs.length > 0) {
        this.close(this.nextMs, inputPeriodMs);
        this.nextMs += periodMs;
      }
      // The rest of a gap has no inputs at all.
      const skipped = Math.max(0, Math.floor((sample.steadyMs - halfMs - this.nextMs) / periodMs) + 1);
      this.lost += skipped;
      this.nextMs += skipped * periodMs;
    }
    if (sample.steadyMs > this.nextMs - halfMs) this.inputs.push(sample);
  }

  /** What came so far must not be mixed with what follows. The outputs that it would have given count as lost. */
  cut(): void {
    this.inputs = [];
  }

  private close(centreMs: number, inputPeriodMs: number): void {
    const { inputs, windowMs } = this;
    this.inputs = inputs.filter(({ steadyMs }) => steadyMs > centreMs + this.periodMs - windowMs / 2);
    const offsetsMs = inputs.map(({ steadyMs }) => steadyMs - centreMs);
    let weights = offsetsMs.map((ms) => blackman(ms / windowMs));
    const total = weights.reduce((sum, weight) => sum + weight, 0);
    const coverage = (total * inputPeriodMs) / (BLACKMAN_MEAN * windowMs);
    if (!(coverage > (this.lenient ? 0.01 : LEAST_COVERAGE))) return void this.lost++;
    const edgesMs = [-windowMs / 2, ...offsetsMs, windowMs / 2];
    const even = edgesMs.slice(1).every((ms, at) => {
      const share = (ms - edgesMs[at]) / inputPeriodMs - 1;
      return share < UNEVEN_SHARE && (share > -UNEVEN_SHARE || at === 0 || at === inputs.length);
    });
    weights = even ? weights.map((weight) => weight / total) : refitted(weights, offsetsMs);

    const filtered = (pick: (input: RawSample) => Vector): Vector =>
      vectorOf((axis) => inputs.reduce((sum, input, at) => sum + weights[at] * pick(input)[axis], 0));
    const last = inputs[inputs.length - 1];
    const { lost } = this;
    this.lost = 0;
    this.emit({
      timestamp: last.timestamp - (last.steadyMs - centreMs),
      steadyMs: centreMs,
      uncorrected: filtered(({ uncorrected }) => uncorrected),
      counts: last.counts && filtered(({ counts }) => counts!),
      peakMicrotesla: inputs.reduce((peak, input) => Math.max(peak, input.peakMicrotesla), 0),
      samples: 1,
      lost,
    });
  }
}
