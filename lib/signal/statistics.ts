/** For Gaussian noise, the standard deviation is this many times the median absolute deviation (MAD). */
const SIGMAS_PER_MAD = 1.4826;

export function sum(values: readonly number[]): number {
  return values.reduce((total, value) => total + value, 0);
}

/** NaN for an empty list. */
export function mean(values: readonly number[]): number {
  return sum(values) / values.length;
}

/** NaN for an empty list. */
export function median(values: readonly number[]): number {
  const sorted = Float64Array.from(values).sort();
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

/** The value that this fraction of the others is below. NaN for an empty list. */
export function quantile(values: readonly number[], fraction: number): number {
  return Float64Array.from(values).sort()[Math.round(fraction * (values.length - 1))] ?? NaN;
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
