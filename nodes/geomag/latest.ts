import { LEVELS } from "../../lib/report/types";
import type { ConfirmedActivity } from "../../lib/geomag/confirmation";
import { BLOCK_MINUTES, DAY_MINUTES, startOf } from "../../lib/geomag/standard/k-scale";
import { MINUTE_MS } from "../../lib/geomag/standard/minute-filter";
import type { GeomagState } from "../../lib/report/types";

const rankOf = (level: string | undefined): number => LEVELS.findIndex((each) => each === level);

/** A report's state, after one more activity message. */
export function withActivity(state: GeomagState, minuteIndex: number, latest: ConfirmedActivity): GeomagState {
  const { level, k, activity, confirmed, noise, held, capLowered, final } = latest;
  const timestamp = startOf(minuteIndex, BLOCK_MINUTES) * MINUTE_MS;
  const earlier = state.blocks.find((block) => block.timestamp === timestamp);
  const highest = earlier && rankOf(earlier.level) > rankOf(level) ? earlier.level : level;
  const before = state.blocks.filter((block) => block.timestamp < timestamp);
  const blocks = [...before, { timestamp, k, level: highest }].slice(-DAY_MINUTES / BLOCK_MINUTES);
  return final ? { ...state, blocks } : { ...state, level, k, activity, confirmed, noise, held, capLowered, blocks };
}
