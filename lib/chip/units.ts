import { AXES, type Vector } from "../signal/vector";

/** The manual's names for the 14 timer settings, fastest first. Each is really half the one before. */
export const RATES_HZ: readonly number[] = [600, 300, 150, 75, 37, 18, 9, 4.5, 2.3, 1.2, 0.6, 0.3, 0.15, 0.075];
export const RM3100_ADDRESSES = [0x20, 0x21, 0x22, 0x23];
export const SELF_TEST_TIMEOUTS_US = [30, 60, 120] as const;
export const SELF_TEST_PERIODS = [1, 2, 4] as const;
export const USEFUL_CYCLE_COUNTS = { lowest: 30, highest: 400 } as const;
export const LINEAR_MICROTESLA = 200;
export const RANGE_MICROTESLA = 800;
export const HIGHEST_COUNT = 0x7fffff;
export const HIGHEST_HYSTERESIS_COUNT = 0xffff;

export interface ChipSettings {
  /** The measured axes in order, such as "xz". */
  axes: string;
  cycleCounts: Vector;
  rateHz: number;
}

export function gainCountsPerMicrotesla(cycleCount: number): number {
  return 0.3671 * cycleCount + 1.5;
}

export function toMicrotesla(counts: Vector, cycleCounts: Vector): Vector {
  return [
    counts[0] / gainCountsPerMicrotesla(cycleCounts[0]),
    counts[1] / gainCountsPerMicrotesla(cycleCounts[1]),
    counts[2] / gainCountsPerMicrotesla(cycleCounts[2]),
  ];
}

/** Whether counts can come from a field: half as much again as the range, since real gains run up to 25% high. */
export function isPossible(counts: Vector, cycleCounts: Vector): boolean {
  return !toMicrotesla(counts, cycleCounts).some((value) => Math.abs(value) > 1.5 * RANGE_MICROTESLA);
}

export function axisTimeMs(cycleCount: number): number {
  return (76 + 10.98 * cycleCount) / 1000;
}

export function enabledCycleCounts({ axes, cycleCounts }: ChipSettings): number[] {
  return cycleCounts.filter((_, index) => axes.includes(AXES[index]));
}

export function conversionTimeMs(settings: ChipSettings): number {
  return enabledCycleCounts(settings).reduce((sum, count) => sum + axisTimeMs(count), 0);
}

export function timerPeriodMs(rateHz: number): number {
  return (1000 / RATES_HZ[0]) * 2 ** RATES_HZ.indexOf(rateHz);
}

/** The conversion time overrides the timer. */
export function nominalPeriodMs(settings: ChipSettings): number {
  return Math.max(timerPeriodMs(settings.rateHz), conversionTimeMs(settings));
}

/** Power laws between the manual's 30, 20 and 15 nT at counts 50, 100 and 200, continued past both ends. */
export function noiseNanotesla(cycleCount: number): number {
  return 20 * (cycleCount / 100) ** Math.log2(cycleCount < 100 ? 20 / 30 : 15 / 20);
}
