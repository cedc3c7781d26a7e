import type { AlarmLimits } from "../chip/alarm-limits";
import { gainCountsPerMicrotesla, HIGHEST_COUNT, HIGHEST_HYSTERESIS_COUNT, toMicrotesla } from "../chip/units";
import { type AlarmSettings, CHANNELS, type Limits } from "./settings";
import { chipSettingsOf, type SensorSettings } from "../sensor/settings";
import { type Vector, vectorOf } from "../vector";
import { correct } from "../sensor/correction";

export type ChipLimits =
  /** `limits` is missing while a relative window still waits for its first sample. */
  { possible: true; limits?: AlarmLimits } | { possible: false; reason: string };

const impossible = (reason: string): ChipLimits => ({ possible: false, reason });

/**
 * The alarm's limits in the chip's counts, or why it cannot hold them. The window takes in exactly the counts that the
 * host's judge would pass, so the chip signals for every sample that could raise the alarm.
 */
export function toChipLimits(
  mode: AlarmSettings["mode"],
  watched: readonly Limits[],
  sensor: SensorSettings,
): ChipLimits {
  if (sensor.interface === "replay") return impossible("a recording has no chip");
  if (sensor.humFilter) return impossible("the hum filter needs every sample");
  if (mode === "baseline") return impossible("the chip has no baseline mode");
  if (watched.some(({ channel }) => channel === "magnitude")) return impossible("the chip cannot watch the magnitude");
  const relative = mode === "relative";
  const { cycleCounts } = chipSettingsOf(sensor);
  const limits: AlarmLimits = { relative, lower: [0, 0, 0], upper: [0, 0, 0], hysteresis: [0, 0, 0] };
  let complete = true;

  for (const { channel, low, high, hysteresis = 0 } of watched) {
    const output = CHANNELS.indexOf(channel);
    const axis = sensor.orientation.axes[output];
    const row: Vector = sensor.calibration?.matrix[axis] ?? vectorOf((from) => (from === axis ? 1 : 0));
    if (row.some((gain, from) => from !== axis && gain !== 0)) return impossible("the calibration mixes axes");

    const slope = (sensor.orientation.signs[output] * row[axis]) / gainCountsPerMicrotesla(cycleCounts[axis]);
    const valueAt = (count: number): number =>
      correct(toMicrotesla([count, count, count], cycleCounts), sensor)[output];
    const passes = (count: number): boolean =>
      valueAt(count) >= (low ?? -Infinity) && valueAt(count) <= (high ?? Infinity);
    const countAt = (limit: number, inwards: number): number => {
      const nearest = Math.round((limit - valueAt(0)) / slope);
      return passes(nearest) ? nearest : nearest + inwards;
    };
    const [lowest, highest] = slope > 0 ? [low, high] : [high, low];
    // An open side takes the end of the positive counts, which mean the same whether or not the chip's limits are signed.
    const lower = lowest === undefined ? 1 : countAt(lowest, 1);
    const upper = highest === undefined ? HIGHEST_COUNT : countAt(highest, -1);
    if (lower < 1 || upper < 1) return impossible(`a limit on ${channel} is not a positive count`);
    const hysteresisCounts = Math.round(hysteresis / Math.abs(slope));
    if (upper > HIGHEST_COUNT || lower > upper || (relative && hysteresisCounts > HIGHEST_HYSTERESIS_COUNT)) {
      return impossible(`the limits on ${channel} do not fit the chip's registers`);
    }
    limits.lower[axis] = lower;
    limits.upper[axis] = upper;
    limits.hysteresis[axis] = Math.min(hysteresisCounts, HIGHEST_HYSTERESIS_COUNT);
    complete &&= !relative || (low !== undefined && high !== undefined);
  }
  return { possible: true, limits: complete ? limits : undefined };
}
