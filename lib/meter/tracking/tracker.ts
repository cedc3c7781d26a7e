import type { Prefiltered } from "../prefilter";

/** Follows the magnet along a known pattern, sample by sample. */
export interface Tracker {
  /** The turns that this sample adds, which may be negative. Undefined if the field is not on the pattern. */
  step(sample: Prefiltered, periodMs: number): number | undefined;
  /** The last sample was followed unfiltered, because the magnet is too fast for the filter. */
  readonly usesRaw: boolean;
  /** The last sample shows that the magnet turns too fast for the sample rate. */
  readonly seemsTooFast: boolean;
  /** A copy, from which tracking can go on if what follows turns out not to be the magnet. */
  copy(): Tracker;
}
