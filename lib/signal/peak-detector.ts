/**
 * The indexes of the peaks and troughs of a series, in order. Each is an extreme from which the series goes back by more
 * than the hysteresis. The first value is never one, and neither is an extreme that the series has not left yet.
 */
export function findPeaks(values: readonly number[], hysteresis: number): number[] {
  const peaks: number[] = [];
  let direction = 0;
  let extreme = 0;
  values.forEach((value, at) => {
    const step = value - values[extreme];
    if (step * direction > 0) extreme = at;
    else if (Math.abs(step) > hysteresis) {
      if (direction !== 0) peaks.push(extreme);
      direction = Math.sign(step);
      extreme = at;
    }
  });
  return peaks;
}
