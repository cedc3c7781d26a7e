import type { AlarmLimits } from "../chip/alarm-limits";
import { gainCountsPerMicrotesla, HIGHEST_COUNT, HIGHEST_HYSTERESIS_COUNT, toMicrotesla } from "../chip/units";
import { type AlarmSettings, CHANNELS, type Limits } from "./settings";
import { chipSettingsOf, type SensorSettings } from "../sensor/settings";
import { type Vector, vectorOf } from "../signal/vector";
import { correct } from "../sensor/correction";

export type ChipLimits =
  /** `limits` is missing while a relative window still waits for its first sample. */
  { possible: true; limits?: AlarmLimits } | { possible: false; reason: string };

const impossible = (reason: string): ChipLimits => ({ possible: false, reason });

interface AxisLimits {
  /** The sensor's own axis. */
  axis: number;
  lower: number;
  upper: number;
  hysteresis: number;
}

function whyUnsupported(
  mode: AlarmSettings["mode"],
  watched: readonly Limits[],
  sensor: SensorSettings,
): string | undefined {
  if (sensor.interface === "replay") return "a recording has no chip";
  if (sensor.interface === "flow") return "the chip is not on this computer";
  if (sensor.humFilter) return "the hum filter needs every sample";
  if (mode === "baseline") return "the chip has no baseline mode";
  return watched.some(({ channel }) => channel === "magnitude") ? "the chip cannot watch the magnitude" : undefined;
}

/** One channel's limits in counts. Undefined if the calibration mixes other axes into it. */
function toCounts({ channel, low, high, hysteresis = 0 }: Limits, sensor: SensorSettings): AxisLimits | undefined {
  const { cycleCounts } = chipSettingsOf(sensor);
  const output = CHANNELS.indexOf(channel);
  const axis = sensor.orientation.axes[output];
  const row: Vector = sensor.calibration?.matrix[axis] ?? vectorOf((from) => (from === axis ? 1 : 0));
  if (row.some((gain, from) => from !== axis && gain !== 0)) return undefined;

  const slope = (sensor.orientation.signs[output] * row[axis]) / gainCountsPerMicrotesla(cycleCounts[axis]);
  const valueAt = (count: number): number => correct(toMicrotesla([count, count, count], cycleCounts), sensor)[output];
  const passes = (count: number): boolean =>
    valueAt(count) >= (low ?? -Infinity) && valueAt(count) <= (high ?? Infinity);
  const countAt = (limit: number, inwards: number): number => {
    const nearest = Math.round((limit - valueAt(0)) / slope);
    return passes(nearest) ? nearest : nearest + inwards;
  };
  const lowest = slope > 0 ? low : high;
  const highest = slope > 0 ? high : low;
  // An open side takes the end of the positive counts, which mean the same whether or not the chip's limits are signed.
  return {
    axis,
    lower: lowest === undefined ? 1 : countAt(lowest, 1),
    upper: highest === undefined ? HIGHEST_COUNT : countAt(highest, -1),
    hysteresis: Math.round(hysteresis / Math.abs(slope)),
  };
}

/**
 * The alarm's limits in the chip's counts, or why it cannot hold them. The window takes in exactly the counts that the
 * host would pass, so the chip signals for every sample that could raise the alarm.
 */
export function toChipLimits(
  mode: AlarmSettings["mode"],
  watched: readonly Limits[],
  sensor: SensorSettings,
): ChipLimits {
  const reason = whyUnsupported(mode, watched, sensor);
  if (reason) return impossible(reason);
  const relative = mode === "relative";
  const limits: AlarmLimits = { relative, lower: [0, 0, 0], upper: [0, 0, 0], hysteresis: [0, 0, 0] };
  for (const each of watched) {
    const counts = toCounts(each, sensor);
    if (!counts) return impossible("the calibration mixes axes");
    const { axis, lower, upper, hysteresis } = counts;
    if (lower < 1 || upper < 1) return impossible(`a limit on ${each.channel} is not a positive count`);
    if (upper > HIGHEST_COUNT || lower > upper || (relative && hysteresis > HIGHEST_HYSTERESIS_COUNT)) {
      return impossible(`the limits on ${each.channel} do not fit the chip's registers`);
    }
    limits.lower[axis] = lower;
    limits.upper[axis] = upper;
    limits.hysteresis[axis] = Math.min(hysteresis, HIGHEST_HYSTERESIS_COUNT);
  }
  const complete = !relative || watched.every(({ low, high }) => low !== undefined && high !== undefined);
  return { possible: true, limits: complete ? limits : undefined };
}
