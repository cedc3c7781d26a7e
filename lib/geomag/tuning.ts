// Every tuned number of a station's handling of its site. "Scene" names one of `npm run accuracy` that set it or fails
// without it. Other names are real recordings. Fields are in nT, and times in minutes.

/** A median of seven minutes removes what lasts three or fewer, such as a passing car, and keeps steps and ramps. */
export const SPIKE = {
  windowMinutes: 7,
  /** A spike stands out from that median by this many of the usual changes between minutes (Eskdalemuir). */
  changes: 8,
  lookBackMinutes: 30,
  fewestChanges: 3,
};

/** Means reach so far to each side. A home's noise comes in bursts, so each may be wrong by many standard errors (W2NAF, 2025). */
export const SMOOTHING = { reaches: [15, 7, 3, 1, 0], standardErrors: 5 };

export const NOISE = {
  /** Even an observatory has this fraction of its K9 limit as noise, and K counts it. */
  naturalOfK9: 0.002,
  /** Changes over this long show what is the field's own. */
  farMinutes: 8,
  /** For steady noise, the lower quartile of several hours comes out at this fraction of the truth. */
  quartile: { bias: 0.87, fewestHours: 4 },
  /** In less than a full stretch a storm can pass for noise (W2NAF, started in the storm). */
  stretch: { minutes: 60, fewest: 12, kept: 24 },
};

/** A storm keeps moving, so the activity is limited to a multiple of the field's recent changes, less the site's usual ones. */
export const MOVEMENT = {
  lagMinutes: 5,
  /** A usual change above this is a storm that has lasted all day. */
  mostUsual: 40,
  /** The usual change is a quantile of the medians of the last `kept` hours, once there are `fewest`. */
  hours: { kept: 72, fewest: 4 },
  /** Until a site shows a local disturbance, a short spell of movement is enough (Boulder, Eskdalemuir, Canberra). */
  trusted: { windowMinutes: 30, quantile: 0.85, multiple: 40, usual: { quantile: 0.25, factor: 1 } },
  /** After that, the field must have moved for most of the time (the garage and the living room). */
  disturbed: { windowMinutes: 30, quantile: 0.5, multiple: 20, usual: { quantile: 0.5, factor: 1.8 } },
  /** A site is trusted again after this long without a local disturbance. */
  trustAfterMinutes: 7 * 1440,
  /** A distance counts only if it is this many times the changes between the minutes around it (scene "a mower"). */
  overRoughness: 2.5,
};

export const STEP = {
  /** The minute filter smears even a sudden jump over two minutes. */
  jumpMinutes: 3,
  /** Calm is judged over these minutes before and after a step. Until the latter have passed, a step can be revoked. */
  calmMinutes: { before: 40, after: 45 },
  /** At the start there is too little to judge by (W2NAF, from 22:00). */
  fewestBefore: 12,
  levelMinutes: { fewest: 3, most: 15 },
  /** The factors by which a step exceeds the noise, the unrest around it, a change at its edge, and the changes beside it. */
  over: { noise: 5, unrest: 12, edge: 8, roughness: 4 },
  /** Calm is judged at this quantile of the unrest. Three quarters of random noise is within 1.3 σ. */
  calm: { quantile: 0.75, sigmas: 1.3 },
  /** A first, cheap look keeps jumps with these fractions of the least size. They are chosen to let every real step by. */
  candidate: { jump: 0.5, lasting: 0.7 },
  /** The roughness beside a step is a median over this many minutes, which outvotes the two that a jump smears. */
  sideMinutes: 5,
  /** In σ: the usual bounds for one noisy value, and for a median of them. */
  noiseAllowance: { edge: 3, roughness: 2 },
  /** Taking a step out must bring the levels on its two sides closer than this fraction of it, or it explains too little. */
  mostLeftOver: 0.5,
  /** A storm begins with a jump that is mostly horizontal. One with this much of it vertical may have this much more unrest. */
  local: { vertical: 1 / 3, unrest: 1.5 },
  /** Across a longer gap the field may have moved by itself, so a step must be `factor` times larger. */
  gap: { minutes: 10, factor: 3 },
  /** A jump within this fraction of an earlier step, or of its reverse, is the same car (scene "a daily car in a storm"). */
  known: { tolerance: 0.25, kept: 16 },
};

/** Any change between two calm stretches is an offset (scenes "a slow ramp" and "two steps, minutes apart"). */
export const OFFSET = { calmMinutes: 25, longestMinutes: 45, leeway: 0.5 };

/**
 * The level waits while a jump may yet prove to be a step, until the verdict has stood for `settled` (the recording
 * obspi-livingroom-minutes.csv).
 */
export const HOLDOFF_MINUTES = { settled: 5, stormLike: 10, local: 30 };

/** A jump is a change over the two minutes that the minute filter smears it across, after at most half as much before. */
export const SUDDEN = { minutes: 2, mostBefore: 0.5 };

export const MOVE = {
  /** No storm moves the field by this many K9 limits in a minute. */
  k9Limits: 4,
  /** A moved sensor is at rest after `restMinutes`, and is trusted after `holdMinutes` more. */
  restMinutes: 5,
  holdMinutes: 30,
  /** After a move by this fraction of the field, the axes point elsewhere. */
  turnedFraction: 0.2,
};

/**
 * A new sensor's drift is an exponential decay (scene "a new sensor cools down"). The fit may miss by `ofDrift` times the
 * drift, and `ofNoise` times the noise.
 */
export const SETTLING = {
  minutes: { fewest: 7, most: 180 },
  timeConstantsMinutes: [5, 8, 12, 18, 27, 40, 60, 90],
  misfit: { ofDrift: 0.03, ofNoise: 1.5 },
};
