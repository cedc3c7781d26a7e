import type { Clock } from "../clock";
import { errnoOf } from "../errors";
import type { Vector } from "../signal/vector";
import type { Rm3100 } from "./driver";
import { awaitReady, settle, type Steps, until, waitOutConversion } from "./procedures";
import { type ChipSettings, conversionTimeMs } from "./units";

// Probes of what the driver does not need to know, but the project would like to. Each leaves the chip to be prepared.

/** Whether a conversion that is under way still ends when continuous mode is stopped. */
export function* probeLateStop(driver: Rm3100, clock: Clock): Steps<boolean> {
  const settings: ChipSettings = { ...driver.settings, cycleCounts: [4000, 4000, 4000], rateHz: 600 };
  yield* settle(driver, clock);
  driver.prepare(settings);
  driver.startContinuous();
  yield* awaitReady(driver, clock, 0.7 * conversionTimeMs(settings));
  driver.readCounts();
  yield* until(clock, clock.nowMs() + 0.2 * conversionTimeMs(settings));
  driver.stop();
  yield* waitOutConversion(driver, clock);
  return driver.isReady();
}

/** "ignored": the chip keeps the limits in its registers, but does not act on them. */
export type AlarmSupport = "works" | "ignored" | "absent";

export function* probeAlarm(driver: Rm3100, clock: Clock): Steps<AlarmSupport> {
  // No field on Earth lies within this window.
  const far = (count: number): Vector => [count, count, count];
  const limits = { relative: false, lower: far(0x700000), upper: far(0x700001), hysteresis: far(0) };
  yield* settle(driver, clock);
  if (!driver.setAlarm(limits)) return "absent";
  const breached = yield* signals(driver, clock);
  driver.setAlarm(undefined);
  return breached && !(yield* signals(driver, clock)) ? "works" : "ignored";
}

function* signals(driver: Rm3100, clock: Clock): Steps<boolean> {
  driver.startContinuous("sequence-with-alarm");
  try {
    yield* awaitReady(driver, clock, conversionTimeMs(driver.settings));
    return true;
  } catch (error) {
    if (errnoOf(error) !== "RM3100_TIMEOUT") throw error;
    return false;
  } finally {
    driver.stop();
    yield* settle(driver, clock);
  }
}
