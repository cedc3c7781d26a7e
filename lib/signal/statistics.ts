/** For Gaussian noise, the standard deviation is this many times the median absolute deviation (MAD). */
const SIGMAS_PER_MAD = 1.4826;
/** Making a typed array takes longer than sorting this many values by hand. */
const MOST_FOR_INSERTION_SORT = 32;

export function sum(values: readonly number[]): number {
  return values.reduce((total, value) => total + value, 0);
}

/** NaN for an empty list. */
export function mean(values: readonly number[]): number {
  return sum(values) / values.length;
}

/** In rising order, with any NaN last. */
function sortedCopy(values: readonly number[]): ArrayLike<number> {
  if (values.length > MOST_FOR_INSERTION_SORT) return new Float64Array(values).sort();
  const sorted = values.slice();
  for (let end = 1; end < sorted.length; end++) {
    const value = sorted[end];
    let at = end;
    for (; at > 0 && (sorted[at - 1] > value || Number.isNaN(sorted[at - 1])); at--) sorted[at] = sorted[at - 1];
    sorted[at] = value;
  }
  return sorted;
}

/** NaN for an empty list. */
export function median(values: readonly number[]): number {
  const sorted = sortedCopy(values);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

/** The value that this fraction of the others is below. NaN for an empty list. */
export function quantile(values: readonly number[], fraction: number): number {
  return sortedCopy(values)[Math.round(fraction * (values.length - 1))] ?? NaN;
}

/** The standard deviation around a centre, from the median absolute deviation, which outliers do not disturb. */
export function robustSigma(values: readonly number[], centre = median(values)): number {
  return SIGMAS_PER_MAD * median(values.map((value) => Math.abs(value - centre)));
}

/** The largest value less the smallest, and 0 for an empty list. */
export function rangeOf(values: readonly number[]): number {
  return values.length === 0 ? 0 : Math.max(...values) - Math.min(...values);
}

/** Each value less the one `lag` places before it. */
export function differences(values: readonly number[], lag = 1): number[] {
  return values.slice(lag).map((value, at) => value - values[at]);
}
