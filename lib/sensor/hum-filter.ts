import { LeastSquares } from "../signal/least-squares";
import { sinusoidBasis } from "../signal/sine-fit";
import { clamp } from "../numbers";
import { SampleMean } from "./mean";
import type { RawSample } from "./sample";

/** A Blackman window of this length takes 58 dB off everything from 45 Hz up, and passes up to about 12 Hz. */
const SHORTEST_WINDOW_MS = 66;
/** At low rates the window is longer, which lowers the noise. */
const LONGEST_WINDOW_MS = 1000;
const MAINS_HZ = [50, 60];
/** A step that is this fraction off the period means a missed sample or a restart of the chip. */
const UNEVEN_FRACTION = 0.2;
/** With less of its window than this, an output is lost. */
const LEAST_COVERAGE = 0.6;
const BLACKMAN_MEAN = 0.42;
/** It keeps a fit to too few samples from amplifying the noise. */
const RIDGE = 0.002;

function blackman(position: number): number {
  return BLACKMAN_MEAN + 0.5 * Math.cos(2 * Math.PI * position) + 0.08 * Math.cos(4 * Math.PI * position);
}

/**
 * With a sample missing, the window's weights no longer cancel the hum. These do: they are those of the constant in a
 * weighted least-squares fit of a constant and both mains frequencies.
 */
function refitted(weights: number[], offsetsMs: number[], totalWeight: number): number[] {
  const rows = offsetsMs.map((ms) => sinusoidBasis(ms, MAINS_HZ));
  const ridge = rows[0].map((_, term) => (term === 0 ? 0 : RIDGE * totalWeight));
  return new LeastSquares(rows, { weights, ridge }).kernel(0) ?? weights;
}

/**
 * Removes mains hum with a low-pass FIR filter, and decimates to a lower rate. Each output is stamped with the middle of
 * its window.
 */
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
    this.windowMs = clamp(periodMs, SHORTEST_WINDOW_MS, LONGEST_WINDOW_MS);
  }

  push(sample: RawSample, inputPeriodMs: number): void {
    const { periodMs } = this;
    const halfMs = this.windowMs / 2;
    this.nextMs ??= sample.monotonicMs + halfMs;
    if (this.nextMs + halfMs <= sample.monotonicMs) {
      this.close(this.nextMs, inputPeriodMs);
      this.nextMs += periodMs;
      while (this.nextMs + halfMs <= sample.monotonicMs && this.inputs.length > 0) {
        this.close(this.nextMs, inputPeriodMs);
        this.nextMs += periodMs;
      }
      // The rest of a gap has no inputs at all.
      const skipped = Math.max(0, Math.floor((sample.monotonicMs - halfMs - this.nextMs) / periodMs) + 1);
      this.lost += skipped;
      this.nextMs += skipped * periodMs;
    }
    if (sample.monotonicMs > this.nextMs - halfMs) this.inputs.push(sample);
  }

  /** What came so far must not be mixed with what follows. The outputs that it would have given count as lost. */
  cut(): void {
    this.inputs = [];
  }

  private close(centreMs: number, inputPeriodMs: number): void {
    const { inputs, windowMs } = this;
    this.inputs = inputs.filter(({ monotonicMs }) => monotonicMs > centreMs + this.periodMs - windowMs / 2);
    const offsetsMs = inputs.map(({ monotonicMs }) => monotonicMs - centreMs);
    const window = offsetsMs.map((ms) => blackman(ms / windowMs));
    const total = window.reduce((sum, weight) => sum + weight, 0);
    const coverage = (total * inputPeriodMs) / (BLACKMAN_MEAN * windowMs);
    if (!(coverage > (this.lenient ? 0.01 : LEAST_COVERAGE))) {
      this.lost++;
      return;
    }
    const edgesMs = [-windowMs / 2, ...offsetsMs, windowMs / 2];
    const even = edgesMs.slice(1).every((ms, at) => {
      const error = (ms - edgesMs[at]) / inputPeriodMs - 1;
      return error < UNEVEN_FRACTION && (error > -UNEVEN_FRACTION || at === 0 || at === inputs.length);
    });
    const weights = even ? window : refitted(window, offsetsMs, total);

    const mean = new SampleMean<RawSample>();
    inputs.forEach((input, at) => mean.add(input, weights[at]));
    const last = inputs[inputs.length - 1];
    const { lost } = this;
    this.lost = 0;
    const timestamp = last.timestamp - (last.monotonicMs - centreMs);
    this.emit({
      ...mean.value,
      timestamp: onGrid(centreMs) + onGrid(timestamp - centreMs),
      monotonicMs: onGrid(centreMs),
      samples: 1,
      lost,
      humFiltered: true,
    });
  }
}

/**
 * A time that a file and a double both hold exactly. Outputs are evenly spaced, so a delay of whole seconds ends exactly
 * at one of them. Without this, rounding would decide whether it does, and a replay could differ by a sample.
 */
function onGrid(timeMs: number): number {
  return Math.round(timeMs * 8) / 8;
}
