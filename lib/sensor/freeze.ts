import { clamp } from "../numbers";
import { predictionError } from "../signal/linear-prediction";
import { differences, rangeOf } from "../signal/statistics";
import { distance, type Vector, zeroFilled } from "../signal/vector";

/** The noise is judged from this many readings, each of which differs from the one before. */
const BLOCK_READINGS = 32;
/** A pause between blocks keeps the work small at high rates. */
const BLOCK_PAUSE_MS = 1000;
/** With fewer values than this on every axis, the noise is under half a step, and a sound sensor can repeat for hours. */
const LEAST_NOISY_VALUES = 4;
/** Hum and a fast magnet can be predicted. What cannot must exceed these fractions of a step and of the values' range. */
const LEAST_NOISE = { ofStep: 0.55, ofRange: 0.01 };
/** A field that spans more than this in a block is not at rest. The noise of a cheap magnetometer spans up to 4 µT. */
const REST_SPAN_MICROTESLA = 6;
/** White noise changes direction at two readings in three. A field that moves does so far less often. */
const LEAST_REVERSALS = BLOCK_READINGS / 3;
/** The last blocks at rest are scored, so that a coarse sensor with occasional hum does not pass for a noisy one. */
const SCORE = { noisy: 1, coarse: -2, most: 8 };
/** A value is frozen once it has lasted this many times as long as values usually do. By chance that is e^-30. */
const FROZEN = { usualRuns: 30, leastMs: 10_000, suspectRuns: 2 };

/**
 * Says when a sensor has locked up. The model: a sensor whose noise at rest is larger than its resolution cannot repeat
 * one value on all axes for long. A coarse or noiseless one can, and is never accused.
 */
export class FreezeDetector {
  private block: Vector[] = [];
  /** The samples in the block, with the repeats. */
  private blockSamples = 0;
  private nextBlockAtMs = -Infinity;
  private score = 0;
  private usualRun = 1;
  private run = { field: [Infinity, 0, 0] as Vector, samples: 0, sinceMs: 0 };

  /** `frozenAt` is the value that the sensor is stuck on, while it is. */
  constructor(public frozenAt?: Vector) {}

  /** The value has begun to repeat as a frozen one does. A sound sensor does that too, for a moment. */
  get seemsFrozen(): boolean {
    return this.score > 0 && this.run.samples > FROZEN.suspectRuns * this.usualRun;
  }

  add(monotonicMs: number, uncorrected: Vector): void {
    const field = zeroFilled(uncorrected);
    if (this.frozenAt && distance(field, this.frozenAt) === 0) return;
    const { run } = this;
    if (distance(field, run.field) === 0) {
      const isLong = ++run.samples >= FROZEN.usualRuns * this.usualRun && monotonicMs - run.sinceMs >= FROZEN.leastMs;
      if (isLong && this.score > 0) this.frozenAt = field;
      return;
    }
    if (this.block.length > 0) this.blockSamples += this.frozenAt ? 1 : run.samples;
    this.frozenAt = undefined;
    this.run = { field, samples: 1, sinceMs: monotonicMs };
    if (monotonicMs >= this.nextBlockAtMs && this.block.push(field) === BLOCK_READINGS) this.endBlock();
  }

  private endBlock(): void {
    const axes = [0, 1, 2].map((axis) => this.block.map((field) => field[axis]));
    const run = this.blockSamples / BLOCK_READINGS;
    this.block = [];
    this.blockSamples = 0;
    this.nextBlockAtMs = this.run.sinceMs + BLOCK_PAUSE_MS;
    const isSmall = axes.every((values) => rangeOf(values) <= REST_SPAN_MICROTESLA);
    const jittering = isSmall ? axes.filter((values) => reversalsIn(values) >= LEAST_REVERSALS) : [];
    if (jittering.length === 0) return;
    const isNoisy = jittering.some(isNoise);
    this.score = clamp(this.score + SCORE[isNoisy ? "noisy" : "coarse"], -SCORE.most, SCORE.most);
    this.usualRun = run;
  }
}

function reversalsIn(values: number[]): number {
  const steps = differences(values).filter((step) => step !== 0);
  return steps.filter((step, at) => step * steps[at - 1] < 0).length;
}

function isNoise(values: number[]): boolean {
  const distinct = [...new Set(values)].sort((a, b) => a - b);
  const step = Math.min(...differences(distinct));
  const least = Math.max(LEAST_NOISE.ofStep * step, LEAST_NOISE.ofRange * rangeOf(values));
  return distinct.length >= LEAST_NOISY_VALUES && predictionError(values) > least;
}
