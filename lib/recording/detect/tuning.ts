// The tuned numbers of format detection. They are chosen margins, which the files in the tests' corpus bear out.

/** The share of a column's rows that must agree, so that a few damaged ones decide nothing. */
export const SHARE = { usual: 0.7, rising: 0.9, constant: 0.85, inRange: 0.95 };

/** A clock's upper quartile of steps is within this factor of its lower one. */
export const STEADY_STEP_RATIO = 1.5;

/** A column is another one in a different unit if they correlate this well. Two real axes never do. */
export const COPY_CORRELATION = 0.9999;

/** Readings can share a stream with other messages, so a key, a label or a change of sensor need only be this common. */
export const COMMON_SHARE = 1 / 4;

/** A kind of labelled line is a stray under this share of the commonest, and a cut copy of another under a half. */
export const LINE_KIND_SHARE = { stray: 1 / 10, cut: 1 / 2 };

/** A header comes this early, and names its axes among this many cells. */
export const HEADER_SEARCH = { lines: 20, cells: 100 };

/** Steps of a count in ms. Loggers use whole seconds up to ten minutes, but 100,000 is more often 10 Hz in µs. */
export const MS_STEP = { anyBelow: 2000, longest: 600_000, usualInMicroseconds: 100_000, offWholeSeconds: 0.05 };
