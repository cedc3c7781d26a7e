import { RingBuffer } from "../../signal/ring-buffer";
import { differences, median } from "../../signal/statistics";
import { type Vector, vectorOf } from "../../signal/vector";

export const MINUTE_MS = 60_000;
const HALF_WIDTH_SECONDS = 45;
const SIGMA_SECONDS = 15.8734;
const WEIGHTS = Array.from({ length: 2 * HALF_WIDTH_SECONDS + 1 }, (_, index) =>
  Math.exp(-0.5 * ((index - HALF_WIDTH_SECONDS) / SIGMA_SECONDS) ** 2),
);
const LEAST_WEIGHT = 0.9 * WEIGHTS.reduce((sum, weight) => sum + weight);
/** Two values are joined by a straight line if they are at most `seconds` apart, or `steps` times the usual interval. */
const BRIDGE = { seconds: 3, steps: 1.5 };
const STEPS_REMEMBERED = 9;
const TIMES_REMEMBERED = 500;
const ONE_A_MINUTE_SECONDS = 55;

export interface Minute {
  /** Minutes since 1970. */
  index: number;
  nanotesla: Vector;
}

interface Second {
  index: number;
  value: Vector;
}

/**
 * Minute values by the INTERMAGNET filter, from any sample rate. Samples are first averaged into seconds, and holes no
 * longer than the sensor's usual step are bridged. Longer ones count against the 90% of the weight that a minute needs.
 */
export class MinuteFilter {
  private gathering: { index: number; sums: Vector; count: number } | undefined;
  private previous: Second | undefined;
  private readonly steps = new RingBuffer<number>(STEPS_REMEMBERED);
  private readonly open = new Map<number, { sums: Vector; weight: number }>();
  private lastEmitted = -Infinity;
  private timesMs: number[] = [];

  constructor(private readonly emit: (minute: Minute) => void) {}

  /** The usual time between samples, from the first few. */
  get intervalSeconds(): number {
    return median(differences(this.timesMs)) / 1000;
  }

  push(timeMs: number, nanotesla: Vector): void {
    if (this.timesMs.length < TIMES_REMEMBERED) this.timesMs.push(timeMs);
    const index = Math.round(timeMs / 1000);
    const { gathering } = this;
    if (gathering?.index === index) {
      gathering.sums = vectorOf((axis) => gathering.sums[axis] + nanotesla[axis]);
      gathering.count++;
      return;
    }
    if (gathering && index < gathering.index) {
      // A small step back only repeats seconds that are in already. After a large one, time starts afresh.
      if (gathering.index - index <= HALF_WIDTH_SECONDS) return;
      this.restart();
    } else if (gathering) {
      this.steps.push(index - gathering.index);
      this.closeSecond();
    }
    this.gathering = { index, sums: nanotesla, count: 1 };
  }

  /** Time starts afresh, and may repeat minutes. */
  restart(): void {
    this.flush();
    this.lastEmitted = -Infinity;
  }

  flush(): void {
    this.closeSecond();
    this.closeMinutes(Infinity);
    this.gathering = undefined;
    this.previous = undefined;
    this.steps.drain();
  }

  private closeSecond(): void {
    const { gathering, previous } = this;
    if (!gathering) return;
    const second = { index: gathering.index, value: vectorOf((axis) => gathering.sums[axis] / gathering.count) };
    const usualStep = median(this.steps.toArray());
    this.previous = second;
    if (usualStep >= ONE_A_MINUTE_SECONDS) {
      this.closeMinutes(Infinity);
      return this.emitOnce(Math.floor((second.index + 60 - ONE_A_MINUTE_SECONDS) / 60), second.value);
    }
    const span = second.index - (previous?.index ?? -Infinity);
    if (previous && span <= Math.max(BRIDGE.seconds, BRIDGE.steps * usualStep)) {
      for (let step = 1; step < span; step++) {
        const value = vectorOf(
          (axis) => previous.value[axis] + ((second.value[axis] - previous.value[axis]) * step) / span,
        );
        this.weigh({ index: previous.index + step, value });
      }
    }
    this.weigh(second);
    this.closeMinutes(second.index);
  }

  private weigh({ index, value }: Second): void {
    const last = Math.floor((index + HALF_WIDTH_SECONDS) / 60);
    for (let minute = Math.ceil((index - HALF_WIDTH_SECONDS) / 60); minute <= last; minute++) {
      const weight = WEIGHTS[index - 60 * minute + HALF_WIDTH_SECONDS];
      const sofar = this.open.get(minute) ?? { sums: [0, 0, 0], weight: 0 };
      this.open.set(minute, {
        sums: vectorOf((axis) => sofar.sums[axis] + weight * value[axis]),
        weight: sofar.weight + weight,
      });
    }
  }

  private closeMinutes(upToSecond: number): void {
    for (const [minute, { sums, weight }] of this.open) {
      if (60 * minute + HALF_WIDTH_SECONDS > upToSecond) continue;
      this.open.delete(minute);
      if (weight >= LEAST_WEIGHT)
        this.emitOnce(
          minute,
          vectorOf((axis) => sums[axis] / weight),
        );
    }
  }

  private emitOnce(index: number, nanotesla: Vector): void {
    if (index <= this.lastEmitted) return;
    this.lastEmitted = index;
    this.emit({ index, nanotesla });
  }
}
