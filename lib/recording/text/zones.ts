import { DateTime } from "luxon";

/** Every zone changes its offset on a multiple of this. */
const PERIOD_MS = 15 * 60_000;

/** Turns a zone's clock times, given as if they were UTC, into UTC. An hour that comes twice is taken in order. */
export function zoneReader(zone: string): (clockMs: number) => number {
  let known = { period: NaN, offsetsMs: [0] };
  let lastMs = -Infinity;
  return (clockMs) => {
    if (zone === "UTC" || Number.isNaN(clockMs)) return clockMs;
    const period = Math.floor(clockMs / PERIOD_MS) * PERIOD_MS;
    if (period !== known.period) {
      const local = DateTime.fromObject(DateTime.fromMillis(period, { zone: "utc" }).toObject(), { zone });
      known = {
        period,
        offsetsMs: local
          .getPossibleOffsets()
          .map((each) => period - each.toMillis())
          .sort((a, b) => b - a),
      };
    }
    const { offsetsMs } = known;
    lastMs = clockMs - (offsetsMs.find((offsetMs) => clockMs - offsetMs >= lastMs) ?? offsetsMs[offsetsMs.length - 1]);
    return lastMs;
  };
}
