// Every tuned number of the baseline alarm. "Scene" names one of `npm run accuracy` that set it or fails without it.
// "RDVD" is the tuning half of those real recordings. Fields are in µT.

/** The distance must fall to this fraction of the threshold to clear. */
export const CLEAR_FRACTION = 0.8;
/** With a blank `settleAfter`, an event settles after this many times `baselineTime`. */
export const SETTLE_TIME_CONSTANTS = 10;

/** The first background is the mean of this long. It waits while the field moves (scene "started while a car passes"). */
export const INITIAL = {
  ms: 1300,
  fewestSamples: 3,
  mostSamples: 2000,
  longestWaitMs: 20_000,
  /** The field moves if the means of three parts differ by this, plus the noise. */
  movementMicrotesla: 0.5,
  /** A sample this many times further from the median than four in five are is a spike. */
  spikeDistances: 4,
};

/** A sample waits for the next if its step is this far beyond the usual ones (scene "single bad samples"). */
export const SPIKE = { sigmas: 5, leastMicrotesla: 0.4, usualStepsMs: 3000 };

/** Low-pass filters in series: a quick one for a passing car, and slower ones that remove hum (scene "aliased hum at 10 Hz"). */
export const LOW_PASS_MS = [100, 200, 500];

/** How many times wider than normal the noise's part of the threshold is, and the least threshold. */
export const SENSITIVITIES = {
  low: { factor: 1.3, floor: 2 },
  normal: { factor: 1, floor: 1 },
  high: { factor: 1, floor: 0.4 },
};

/** With high sensitivity, a weak event begins once it has fallen to this much of its peak, or has lasted this long (RDVD). */
export const WEAK = { fallenTo: 0.9, longestRiseMs: 1500, rearmSize: 0.7 };

export const NOISE = {
  /** The threshold is 1.7 times the crest factor, from 4 to 7 σ. Hum has a low crest factor, and random noise a high one. */
  sigmas: { least: 4, most: 7, perCrest: 1.7 },
  crestMemoryMs: 3_600_000,
  covarianceMemoryMs: 60_000,
  /** What is learned takes effect after this long without a breach, so that a slow approach is not taken for noise. */
  commitAfterMs: 4000,
  /** Noise above this has ended once no deviation reaches this fraction of it (the mishap "spikes"). */
  ended: { leastSigma: 1.5, ofSigma: 0.5 },
  /** Little data may underrate the noise, so each filter's threshold is wider by this time over the time learned (RDVD). */
  warmUpMarginsMs: [1000, 2000, 4000],
  /** A deviation is learned as no more than this, so that distant traffic does not dull the alarm (RDVD). */
  clip: { sigmas: 3.5, microtesla: 0.14 },
};

/** A disturbance that lasts this long and averages out to the background is the site's new noise (scene "a pump starts"). */
export const NOISE_CHANGE = { afterMs: 8000, pauseMs: 3000, meanMs: 2500, offsetSigmas: 0.5, crest: 3 };

/** The field is still while its slowest mean stays within the noise, this floor, and this fraction of the event's peak. */
export const STILL = {
  sigmas: 4,
  microtesla: 0.1,
  ofPeak: 0.02,
  /** This fraction of a numeric threshold stands for the noise (scene "a numeric threshold, and hum under a parked car"). */
  ofFixedThreshold: 0.1,
  /** After this long the tolerance grows, so that a steady tremor counts as still (scene "a pump starts beside"). */
  widensAfterMs: 45_000,
  /** It is eight times as wide after twice that time, so that even a large tremor counts as still within minutes. */
  wideningPower: 3,
  /** For how long it must be still where it began, and at a new level (scenes "a creeping car" and "a slow lorry"). */
  returnedMs: 1000,
  newLevelMs: 3000,
  /** Within this fraction of the threshold it has returned, still or not, so that close cars stay apart (RDVD). */
  returnedFraction: 0.5,
  /** Under the threshold for this long, an event is over even if the field is not still. */
  longestCalmMs: 6000,
};

/** A lasting change shows from far below the threshold. Some cars that stand over the sensor make only 1 µT (RDVD). */
export const LASTING = { sigmas: 2, microtesla: 0.3 };

/** The still levels that show which one is empty (scenes "started with the car there", and the mishaps). */
export const LEVELS = {
  /** Eight visits of a car, so that the empty level outlasts a few of a second car. */
  remembered: 16,
  /** A level is empty if it was seen this often before, among the recent ones: that is two whole visits of a car. */
  earlierVisits: 2,
  recent: 5,
  /** It must have repeated this many times more closely than any other level. */
  closerBy: 2,
  /** A level that is taken for empty, and repeats within this, keeps its place. */
  emptyRepeatsWithin: 0.5,
};

/** The first and the last are from the scene "cars come in and go out". */
export const DIRECTION = {
  /** The direction of a smaller change says little. */
  noiseMicrotesla: 0.15,
  /** A chosen margin. A change along one line turns by less. */
  leastRadians: 0.3,
  /** A rotation that is more nearly at right angles to the inward one gives no direction. */
  leastCosine: 0.25,
};

/** A change that is listed although it raised nothing. High sensitivity would see it, and its start is still in memory. */
export const NEAR_MISS = { microtesla: 0.4, ofThreshold: 0.4, shortestMs: 300, longestMs: 20_000, calmMs: 3000 };

export const DRIVEWAY = {
  /** A step under this fraction of the peak is no stay (scene "a lorry leaves the ground magnetised"). */
  leastStepOfPeak: 0.08,
  /** A step undoes a stay if it leaves less than this fraction of it (scene "two cars come and go"). */
  undoneFraction: 0.4,
  rememberedStays: 4,
};

export const PARKING = {
  /** A small step may be the last of a slow car that is driving away, so it must hold for longer than on a driveway. */
  newLevelMs: 5000,
  /** A movement with less than this fraction of the car's peak is something else (scenes with a next bay and a garage door). */
  otherPeakFraction: 0.35,
  /** But one very large vehicle must not hide every later one. */
  highestThreshold: 5,
  /** A car has parked if it has this much of the last car's peak, or of its lasting change (scene "parking, with a van"). */
  likeLastCar: { peak: 0.6, offset: 0.3 },
  /**
   * A peak of this many µT is a car's, however large the last one was, since that may have been a magnet or a knock. It is
   * twice the peak of a car at 1.5 m (scene "mishaps, parking place").
   */
  certainCarPeak: 12,
  left: {
    /**
     * A car has left if the field has stepped by this much of its lasting change (scene "parking, while the car charges
     * and the ground warms").
     */
    step: 0.5,
    /** And if no more than this much of that change remains (RDVD). */
    remainder: 0.45,
    /** Or if no more than this much of the step itself remains (scene "parking, while the car charges"). */
    closeReturn: 0.25,
  },
  /** After a movement with this much of its peak, this much of the peak may remain (RDVD). */
  largeMovement: { peak: 0.5, remainder: 0.15 },
};

/**
 * With a numeric threshold, the field under a parked car is a mean over `meanMs`, once that has held for `holdMs` (scene
 * "a numeric threshold, and drift under a parked car").
 */
export const PARKED_DRIFT = { meanMs: 1000, holdMs: 10_000, candidateMs: 2000 };
