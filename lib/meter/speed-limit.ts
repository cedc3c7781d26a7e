import type { Pattern } from "./pattern/pattern";
import { SPEED } from "./tuning";

/** The hum filter passes about 12 Hz. */
export const HIGHEST_FILTERED_TURNS_PER_SECOND = 8;

export function highestTurnsPerSecond(kind: Pattern["kind"], rateHz: number, humFilter: boolean): number {
  return Math.min(SPEED.highest[kind] * rateHz, humFilter ? HIGHEST_FILTERED_TURNS_PER_SECOND : Infinity);
}
