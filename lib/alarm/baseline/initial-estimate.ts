import { mean, median, quantile } from "../../signal/statistics";
import { distance, type Vector, vectorOf } from "../../signal/vector";
import type { AlarmSample } from "../rules/rule";
import { INITIAL } from "../tuning";

/** With fewer samples, the parts are too small to tell movement from noise. */
const FEWEST_TO_SHOW_MOVEMENT = 9;

function middleOf(samples: AlarmSample[], middle: (values: number[]) => number): Vector {
  return vectorOf((axis) =>
    middle(samples.map(({ uncorrected }) => uncorrected[axis]).filter((value) => !Number.isNaN(value))),
  );
}

/** Whether the means of three parts differ by more than the noise within the calmest part explains. */
function moves(samples: AlarmSample[]): boolean {
  if (samples.length < FEWEST_TO_SHOW_MOVEMENT) return false;
  const parts = [0, 1, 2].map((part) => samples.filter((_, at) => Math.floor((3 * at) / samples.length) === part));
  const means = parts.map((part) => middleOf(part, mean));
  const noise = Math.min(
    ...parts.map((part, at) => mean(part.map(({ uncorrected }) => distance(uncorrected, means[at])))),
  );
  return means.some((each, at) => distance(each, means[(at + 1) % 3]) > INITIAL.movementMicrotesla + noise);
}

/** Gathers the samples from which an automatic threshold starts. It waits while the field moves, as when a car is passing. */
export class InitialBaselineEstimator {
  private readonly samples: AlarmSample[] = [];
  private beganAtMs: number | undefined;

  /** When it has seen enough: the background, and the samples that gave it. */
  add(sample: AlarmSample): { background: Vector; quiet: AlarmSample[] } | undefined {
    const { samples } = this;
    samples.push(sample);
    this.beganAtMs ??= sample.monotonicMs;
    const enough = sample.monotonicMs - samples[0].monotonicMs >= INITIAL.ms || samples.length >= INITIAL.mostSamples;
    if (!enough || samples.length < INITIAL.fewestSamples) return undefined;
    if (sample.monotonicMs - this.beganAtMs < INITIAL.longestWaitMs && moves(samples)) {
      samples.splice(0, Math.ceil(samples.length / 8));
      return undefined;
    }
    const middle = middleOf(samples, median);
    const distances = samples.map(({ uncorrected }) => distance(uncorrected, middle));
    const limit = INITIAL.spikeDistances * quantile(distances, samples.length < FEWEST_TO_SHOW_MOVEMENT ? 0.5 : 0.8);
    const quiet = samples.filter((_, at) => distances[at] <= limit);
    return { background: middleOf(quiet, mean), quiet };
  }
}
