/** K1 to K9 start at these shares of the station's K9 limit. */
const STARTS = [0.01, 0.02, 0.04, 0.08, 0.14, 0.24, 0.4, 0.66, 1];

export const BLOCK_MINUTES = 180;
export const DAY_MINUTES = 1440;

export function kOfRange(rangeNanotesla: number, k9: number): number {
  return STARTS.filter((fraction) => rangeNanotesla >= fraction * k9).length;
}

export function rangeAtK(k: number, k9: number): number {
  return STARTS[k - 1] * k9;
}

export function startOf(minuteIndex: number, lengthMinutes: number): number {
  return Math.floor(minuteIndex / lengthMinutes) * lengthMinutes;
}
