import type { Clock } from "../clock";
import { AXES, vectorOf } from "../signal/vector";
import type { Rm3100 } from "./driver";
import { awaitReady, settle, type Steps, until } from "./procedures";
import { axisTimeMs, type ChipSettings, conversionTimeMs, enabledCycleCounts, nominalPeriodMs } from "./units";

// A chip "tears" if each axis's result changes as soon as that axis is converted. A late read then mixes two conversions.

/** For how long after DRDY the results stand still even on such a chip, allowing for a fast timer and slow conversions. */
export function stableWindowMs(settings: ChipSettings, shortestPeriodMs = 0.8 * nominalPeriodMs(settings)): number {
  const firstAxisMs = axisTimeMs(enabledCycleCounts(settings)[0]);
  return Math.max(0.8 * firstAxisMs, shortestPeriodMs - 1.2 * (conversionTimeMs(settings) - firstAxisMs));
}

const PROBE_COUNTS = { before: 50, early: 200, last: 2000 };

/**
 * Whether the chip tears, or undefined if that could not be seen. One conversion is left unread. The next, at another
 * gain and with a very slow last axis, is read both before and after it ends. The chip must be prepared again afterwards.
 */
export function* probeTearing(driver: Rm3100, clock: Clock): Steps<boolean | undefined> {
  const axes = driver.settings.axes.length > 1 ? driver.settings.axes : "xyz";
  const early = [...axes.slice(0, -1)].map((axis) => AXES.indexOf(axis as "x"));
  yield* settle(driver, clock);
  driver.prepare({ ...driver.settings, axes, cycleCounts: vectorOf(() => PROBE_COUNTS.before) });
  driver.startSingle();
  yield* awaitReady(driver, clock, conversionTimeMs(driver.settings));

  driver.setCycleCounts(vectorOf((axis) => (early.includes(axis) ? PROBE_COUNTS.early : PROBE_COUNTS.last)));
  const totalMs = conversionTimeMs(driver.settings);
  const startedAtMs = clock.nowMs();
  driver.startSingle();
  yield* until(clock, clock.nowMs() + 1.5 * early.length * axisTimeMs(PROBE_COUNTS.early));
  const during = driver.readCounts();
  const inTime = clock.nowMs() < startedAtMs + 0.8 * totalMs;
  yield* awaitReady(driver, clock, Math.max(0, startedAtMs + totalMs - clock.nowMs()));
  const after = driver.readCounts();
  if (inTime && early.some((axis) => during[axis] === after[axis] && Math.abs(after[axis]) > 2)) return true;
  return early.every((axis) => during[axis] !== after[axis] || after[axis] === 0) &&
    early.some((axis) => during[axis] !== after[axis])
    ? false
    : undefined;
}
