import {
  type ChipSettings,
  conversionTimeMs,
  enabledCycleCounts,
  gainCountsPerMicrotesla,
  noiseNanotesla,
  nominalPeriodMs,
  timerPeriodMs,
  USEFUL_CYCLE_COUNTS,
} from "./units";

export interface Performance {
  /** Resolution and noise are those of the coarsest enabled axis. */
  resolutionNanotesla: number;
  noiseNanotesla: number;
  rateHz: number;
  currentMicroamps: number;
  cappedByCycleCount: boolean;
  unusualCycleCount: boolean;
}

/** A line through the manual's 70, 135 and 260 µA, which hold at 24 single-axis samples a second. */
function microampsPerHertz(cycleCount: number): number {
  return (7.5 + 1.264 * cycleCount) / 24;
}

/** What the manual's tables predict for continuous measurement with these settings. */
export function predictPerformance(settings: ChipSettings): Performance {
  const counts = enabledCycleCounts(settings);
  const lowest = Math.min(...counts);
  const rateHz = 1000 / nominalPeriodMs(settings);
  return {
    resolutionNanotesla: 1000 / gainCountsPerMicrotesla(lowest),
    noiseNanotesla: noiseNanotesla(lowest),
    rateHz,
    currentMicroamps: counts.reduce((sum, count) => sum + microampsPerHertz(count) * rateHz, 0),
    cappedByCycleCount: conversionTimeMs(settings) > timerPeriodMs(settings.rateHz),
    unusualCycleCount: lowest < USEFUL_CYCLE_COUNTS.lowest || Math.max(...counts) > USEFUL_CYCLE_COUNTS.highest,
  };
}
