import { mean, median } from "../../signal/statistics";
import { magnitude, minus, type Vector, vectorOf } from "../../signal/vector";
import type { AlarmSample } from "./rule";

const LOOK = { ms: 1300, fewest: 3, most: 2000 };
/** A sample this many times further from the median than four in five are is a spike. */
const SPIKE_DISTANCES = 4;
const CALM = { microtesla: 0.5, share: 1, maxWaitMs: 6000 };

function middleOf(samples: AlarmSample[], middle: (values: number[]) => number): Vector {
  return vectorOf((axis) =>
    middle(samples.map(({ uncorrected }) => uncorrected[axis]).filter((value) => !Number.isNaN(value))),
  );
}

/** Whether the means of three parts differ by more than the noise within the calmest part explains. */
function moves(samples: AlarmSample[]): boolean {
  if (samples.length < 9) return false;
  const parts = [0, 1, 2].map((part) => samples.filter((_, at) => Math.floor((3 * at) / samples.length) === part));
  const means = parts.map((part) => middleOf(part, mean));
  const noise = Math.min(
    ...parts.map((part, at) => mean(part.map(({ uncorrected }) => magnitude(minus(uncorrected, means[at]))))),
  );
  return means.some((each, at) => magnitude(minus(each, means[(at + 1) % 3])) > CALM.microtesla + CALM.share * noise);
}

/** The samples from which an automatic threshold starts. It waits while the field moves, as when a car is passing. */
export class FirstLook {
  private readonly samples: AlarmSample[] = [];

  private beganAtMs: number | undefined;

  /** When it has seen enough: the background, and the samples that gave it. */
  add(sample: AlarmSample): { background: Vector; quiet: AlarmSample[] } | undefined {
    const { samples } = this;
    samples.push(sample);
    const enough = sample.monotonicMs - samples[0].monotonicMs >= LOOK.ms || samples.length >= LOOK.most;
    if (!enough || samples.length < LOOK.fewest) return undefined;
    const middle = middleOf(samples, median);
    const distances = samples.map(({ uncorrected }) => magnitude(minus(uncorrected, middle)));
    const limit = SPIKE_DISTANCES * distances.toSorted((a, b) => a - b)[Math.floor(0.8 * (distances.length - 1))];
    const quiet = samples.filter((_, at) => distances[at] <= limit);
    this.beganAtMs ??= samples[0].monotonicMs;
    if (sample.monotonicMs - this.beganAtMs < CALM.maxWaitMs && moves(samples)) {
      samples.splice(0, Math.ceil(samples.length / 8));
      return undefined;
    }
    return { background: middleOf(quiet, mean), quiet };
  }
}
