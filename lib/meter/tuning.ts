// Every tuned number of the meter. "Scene" names one of `npm run accuracy` that set it or fails without it, and other
// names are those of real recordings. Sizes without a unit are fractions of the magnet's swing.

/** Scene "single bad samples". In µT, and in usual steps between samples. */
export const SPIKE = { least: 1, steps: 5 };

/**
 * The low-pass filter is a Hann window. Two cycles of 50 Hz remove it, and 97% of 60 Hz (essenius-noiseAtEnd). At lower
 * rates six samples remove the usual aliases (scene "strong hum at 37 Hz"). A longer window than `longestMs` would
 * flatten the short pulse of a gas meter's drum. A turn within `shortestTurnWindows` loses over a third of its swing
 * (scene "a weak signal, fast from the start").
 */
export const LOW_PASS = { shortestMs: 40, samples: 6, longestMs: 340, shortestTurnWindows: 1.25 };

/** The noise is the least of the last 32 blocks of samples, since flow and hum only ever add to it. */
export const NOISE = { blockSamples: 32, blocks: 32 };

/** A sensor is erratic while its filtered noise is too much for `LINE.leastSigmas` (scene "an axis fails"). */
export const ERRATIC = {
  /** The present noise is measured at every eighth sample. Below `leastMicrotesla` it matters to no pattern. */
  everySamples: 8,
  leastMicrotesla: 0.3,
  /** With no pattern, it is judged against a swing of this many µT, which is that of most scenes. */
  usualSwingMicrotesla: 20,
  /** It is a fault while this share of recent samples is erratic. A glitch spoils 32, and a knock a second or two. */
  fault: { timeConstant: { samples: 128, ms: 4000 }, from: 0.75, until: 0.25 },
};

/** The path keeps a point each time that the field has moved by the largest of these. */
export const PATH = {
  /** About ten times the chip's noise at its fastest. */
  stepMicrotesla: 0.35,
  /** In standard deviations of the noise, so that a noisy field can rest (scene "magnets pass a noisy sensor"). */
  stepSigmas: 5,
  /** A signal that weakens to a third still has a dozen points in each swing. */
  stepOfSwing: 1 / 40,
  /** However large the known pattern is, the weakest magnet still has eight points in each turn. */
  largestStepMicrotesla: 0.7,
  /** 15 s at 533 Hz. Turns that are older than the path when a pattern is found are not counted. */
  points: 8192,
};

/** A pattern is fitted to the last `fewest` points, then to twice as many, and so on, each thinned to `mostUsed`. */
export const FIT = {
  fewestPoints: 24,
  mostUsedPoints: 192,
  /** A path with larger steps than this would be aliased by thinning (scene "a drum that stops anywhere"). */
  largestThinnedStep: 1 / 8,
  /** A fit waits for this many new points, or for a rest. */
  newPoints: 16,
  /** Fits are this far apart while the magnet is followed. It keeps up with 1 µT/s (scene "fast drift"). */
  followingEveryMs: 500,
  /** While it is not, they are spaced by a fraction of the time searched so far, which bounds the cost of lasting hum. */
  searching: { fraction: 0.1, shortestMs: 50, longestMs: 4000 },
};

/** The docs ask for 3 µT. The filter and a slow rate shrink that, so these are lower. */
export const SWING_MICROTESLA = { leastCounted: 2.3, weak: 2.8, leastNoticed: 0.9, good: 6 };

/** A pattern must be this many steps of the sensor's resolution across (scene "a coarse sensor"). */
export const LEAST_SWING_STEPS = 2.5;

export const ELLIPSE = {
  /**
   * The RMS error of the radius that a fit may leave. essenius-60cycles has 0.08. Hum of 0.5 µT on a raw ring of 6 µT
   * makes 0.18 (the test of abrupt changes of speed).
   */
  fitError: { smooth: 0.13, raw: 0.22 },
  /** The short axis must be this fraction of the long one, or noise would decide the angle. */
  leastRoundness: 0.15,
  /** It must also be this long, or the filtered remains of a fast magnet would be a ring (scene "a burst pipe before"). */
  leastNarrowMicrotesla: 1,
  /** A first pattern needs more than the one loop that a passing magnet makes (essenius-slowest has 1.2 turns). */
  leastTurns: 1.1,
  /** A field is on the ring within these radii, and this many long radii from its plane (scene "a steel door, ring"). */
  radii: { inner: 0.35, outer: 1.8 },
  offPlane: 0.6,
  /** If the filtered field is inside this radius, the magnet is too fast for the filter, and the raw field is used. */
  filteredRadius: 0.6,
};

export const LINE = {
  /** A passing magnet makes up to three peaks, and its return to rest can look like a fourth. */
  leastPeaks: 5,
  /** Unfiltered samples need more, to tell the magnet's frequency from the mains. */
  leastRawPeaks: 9,
  /** Peaks are found with this fraction of the range as hysteresis. Small swings can be 0.45 of large (ciws-RAW_DATA). */
  peakHysteresis: 0.3,
  /** A swing must be ten times the noise (scene "a noisy sensor at rest"). */
  leastSigmas: 10,
  /** Sparse jumps make the noise come and go, so it is taken at this quantile of a path (scene "an axis fails"). */
  noiseQuantile: 0.9,
  /** Its RMS must be this much of the swing. A sine has 0.35, and noise about 0.15 (the test of hum and spikes). */
  leastSpread: 0.24,
  /** A door stands still for nearly all of each swing, and a magnet does not (scene "a door before the first use"). */
  longestStillFraction: 0.75,
  /** The Schmitt trigger's levels lie this far from the middle. Disturbances of up to twice this add nothing. */
  level: 0.22,
  /** The same for a magnet that is too fast for the filter, whose samples may miss its peaks (scene "200 turns a second"). */
  fastLevel: 0.08,
  /** A field is on the line if it is no further than this beyond the learned path (scene "a steel door, line"). */
  margin: 0.3,
  /** Fast movement is the magnet, and not hum, if it covers this much of the swing around a mean this near the middle,
   * and keeps within this margin. */
  fast: { leastRange: 0.7, meanOffset: 0.12, margin: 0.2 },
  /** At the mains frequency it must fit more closely (scene "current in the pipe"). */
  fastAtMains: { leastRange: 0.85, meanOffset: 0.12, margin: 0.06 },
  /** A movement that ends where it began is a whole turn only if it turned this near both ends (scene "a passing magnet, line"). */
  endTolerance: 0.12,
  /**
   * If an idle line moves suddenly, its half turns are held until that is known, but no longer than someone takes to pass
   * (scene "a tool is carried past an idle meter").
   */
  hold: { afterIdleMs: 10_000, suddenMs: 2500, longestMs: 8000 },
};

/** A candidate is hum if a sine at the mains frequency explains this much of its variance (0.61 in scene "hum with a third harmonic"). */
export const MAINS = {
  frequenciesHz: [50, 60],
  explained: 0.5,
  /** For single samples that is judged over this long, which tells frequencies apart that differ by 0.6 Hz. */
  timeConstantMs: 250,
};

/** When a new pattern takes the place of the known one. */
export const REPLACEMENT = {
  /** A ring that has slipped keeps its plane and its roundness to within these (the mishap "a new mounting"). */
  copy: { leastCosine: 0.96, roundness: 0.08 },
  /** Within these ratios of size, and this angle, it is the same magnet. */
  similar: { smallest: 0.6, largest: 1.6, leastCosine: 0.9 },
  /** Between the 0.33 of scene "the signal falls to a third" and the 0.2 of scene "a washing drum". */
  smallestWeakened: 0.25,
  /** A path is within a ring if this share of its points is. The others may be glitches (scene "runs of bad samples"). */
  leastShareInRing: 0.8,
  /** Pressure rocks a magnet more slowly than this, for one swing to and fro. It is a chosen margin. */
  quickestRockingMs: 1000,
  /** A weakened signal keeps its centre within this. On a line nothing else tells it from rocking. */
  sameCentre: 0.1,
  /**
   * Further than this from the known path, the sensor has been moved (scene "the sensor is moved further off"). A steel
   * door shifts the field by 0.2.
   */
  farFromPath: 0.6,
  /** The turns that it takes. The first pattern took one or two. */
  turns: { resized: 4, remounted: 20 },
  /** A fit that finds this many more turns than were counted adds them. Less is the rounding of half turns. */
  leastMissedTurns: 0.75,
};

/** When a smaller signal is shown, is a fault, and takes the known pattern's place (the scenes that are "handled"). */
export const RIVAL = {
  /**
   * Against a pattern that has counted `least` turns, a rival needs as many. That grows with the square of the count, so
   * 500 turns outweigh a wash, up to `most`, which is about ten days of a household's water.
   */
  turns: { shown: 4, least: 20, most: 100_000, rockingFactor: 20 },
  /** No hand makes this many turns. From here on, a rival is a fault only if the sensor seems to have moved. */
  establishedTurns: 200,
  /** The field rests off the known path from this far, which is twice the RMS error that `ELLIPSE` allows a fit. */
  offPath: 0.12,
  /** It rests off a rival's centre from this much of the rival's swing. A magnet on a line does at seven stops in eight. */
  offCentre: 0.1,
  /** One that dies away is shown for this long after its last turn, which outlasts the pauses of a washing drum. */
  shownForMs: 60_000,
};

/** Scene "backflow that returns" has 20 turns. A meter that seems to go back further than this was learned backwards. */
export const BACKFLOW_TURNS = { least: 50, most: 200, perLearnedTurn: 4 };

/** In turns between two samples. */
export const SPEED = {
  /** What can be followed with a margin. Above it a ring's direction is ambiguous, and a line's peaks are missed. */
  highest: { ring: 0.45, line: 0.25 },
  /** A ring is too fast from here, or if it seems to run backwards faster than backflow does (scene "a burst pipe"). */
  ringTooFast: 0.5,
  backwards: { perSample: 0.1, perSecond: 4 },
  /** A step in the angle is taken to lie within half a turn of the recent steps, or of this if they are larger. */
  forwardBias: 0.2,
  /** In turns a second, each second. Scene "a burst pipe" reaches 300. A more sudden change is a run of bad samples. */
  highestAcceleration: 400,
  /** On a line, steps of this much of the swing between two samples mean under four samples a turn. */
  lineStep: 0.72,
  /** With no pattern, only steps of this many µT count as too fast, since smaller ones may be hum. */
  unknownStepMicrotesla: 7,
  /** No household meter turns at half this rate, so from here on a fast signal cannot be an alias. */
  aliasFreeHz: 480,
  /** Up to this long, a gap in the samples is bridged at the speed before it. */
  longestBridgeMs: 1000,
};

/** After leaving the pattern, the field must turn this far on it before that counts (scene "a passing magnet"). */
export const PROBATION_TURNS = 1.5;
/** A movement has ended where it began if it is back within this. */
export const RETURNED = 0.08;

/** Four round trips in a row, alike to within `tolerance`, can teach a first pattern (scene "magnets pass before the first use"). */
export const ROUND_TRIPS = { alike: 4, tolerance: 0.12 };

/** A smaller change within this time is drift, and not a trickle: about a turn in four hours (scene "a month of drift"). */
export const DRIFT = { ms: 900_000, microtesla: 0.5, ofNarrowSwing: 0.18 };

/** The field must be far from the pattern for this long before that is a fault, so that a passer-by raises none. */
export const MISFIT_AFTER_MS = 60_000;

/** How long a count must stand still before it ends a leak, if the sensor's view is not clear. */
export const STILLNESS = {
  /** An erratic sensor is a fault within 10 s, and a weakened magnet is learned in four turns. */
  unsettledMs: 30_000,
  /** A field that is back on the pattern is counted after `PROBATION_TURNS`. It is a chosen margin. */
  afterBlindMs: 30_000,
};

/** A flow under this for so long is a drip. A tap that runs in a thread gives about as much, and any fixture more. */
export const DRIP = { litresPerMinute: 0.5, minutes: 10 };

/** When more flow on top of an open leak is announced again. These are chosen margins. */
export const SURGE = {
  /** A leak's own flow follows the mains pressure by far less. */
  ratio: 2,
  /** It stands for `maxVolume` where that is off, and is a new node's. */
  litres: 400,
  /** A flow that hovers at `maxFlow` is one burst, unless it has been below for this long. */
  afterHighFlowMs: 300_000,
};

/** How a use is judged against the owner's allowed rows. */
export const ALLOWED = {
  /** A valve opens in a second or two, and on a line only whole turns take equal times. 10 s of a burst are 10 L. */
  stretch: { seconds: 10, turns: 2 },
  /** A drip on a coarse meter takes hours for two turns, which must not pass for rest. It is a chosen margin. */
  longestStretchSeconds: 300,
  /** A humidifier's flow is a tenth of a shower's. A household's use on top of a leak gives more than the leak, never half. */
  endsBelow: 0.5,
  /** It is a chosen margin: longer than a shower on top of an allowed use. */
  breakSeconds: 1800,
};

/** How a row is made from a false alert. The margins are from a trial on the households of `npm run accuracy`. */
export const PROPOSAL = {
  largeUse: { weight: "volume" as const, quantiles: [0.1, 0.95] },
  /** Showers and flushes take up to a quarter of the hours for which a tank fills. */
  slowUse: { weight: "time" as const, quantiles: [0.1, 0.75] },
  flowMargins: { below: 0.8, above: 1.25 },
  lengthMargin: 1.5,
  longestSeconds: 7 * 86_400,
  hoursMarginMs: 3 * 3_600_000,
  longestHoursMs: 20 * 3_600_000,
  /** A row for a lack of rest should leave this many times `restFor`, so that it also does on a busier night. */
  restMargin: 2,
  /** A furnace's humidifier runs for hours on the coldest nights, however short its runs were on the first. */
  trickle: { litresPerMinute: 1, litres: 100, seconds: 6 * 3600 },
};

export const FLOW = {
  /** The count moves in steps of `stepTurns`. From rest it needs a larger one, which no disturbance in the scenes makes. */
  stepTurns: 1 / 32,
  startTurns: 0.15,
  /** The field counts as moving by steps of this. A drum's far side moves little (scene "two hours of steady gas, drum"). */
  motionOfSwing: 1 / 150,
  /** After a step, the next is measured from where the field is this much later. It is longer than the filter's window. */
  settleMs: 400,
  /** Flow has stopped once the field has been still for a time that follows the speed, within these bounds. */
  stillMs: { shortest: 3000, longest: 900_000 },
  /** On a ring, that is `ringSteps` times the longest step in the last turn. On a line it is one turn's time. */
  ringSteps: 4,
  /** A pause of more than this fraction of a turn was a rest, and not slow flow (scenes "short draws" and "a drip"). */
  restFraction: 0.4,
  /** So was one that is this many times the step before it (scene "a household week"). */
  abruptRatio: 25,
  /** A drum's field is slowest on its far side. These bound that, in steps of the field as it was counted. */
  intervals: { still: 400, betweenCounts: 1000 },
  /** It has also stopped if something keeps the field moving, and no step is counted for `overdueSteps` times the longest. */
  overdueSteps: 2.5,
  /** A use is dated back to when the field began to move, but no further, since a disturbance may have moved it. */
  longestBackdatingMs: 10_000,
  /** Flow is measured over whole turns, and over at least this long. */
  shortestSpanMs: 3000,
};
