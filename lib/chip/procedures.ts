import { type Clock, systemClock } from "../clock";
import { Rm3100Error } from "../errors";
import { clamp } from "../numbers";
import type { ByAxis, Vector } from "../vector";
import type { Rm3100, SelfTestOptions } from "./driver";
import type { Handshake } from "./identity";
import { conversionTimeMs, isPossible } from "./units";

/**
 * Work with waits in it. Each `yield` gives the steady time to go on at, so one thread can serve several chips. The
 * runner may resume earlier.
 */
export type Steps<T = void> = Generator<number, T, void>;

export interface Conversion {
  /** Steady time at which the conversion ended. */
  atMs: number;
  counts: Vector;
}

export interface SelfTestFindings {
  coils: ByAxis<boolean>;
  revid: number;
  settingsHeld: boolean;
  handshake: Handshake;
  conversion: Conversion;
}

export const DEFAULT_SELF_TEST: SelfTestOptions = { timeoutUs: 120, periods: 4 };
/** The manual allows a self-test 10 ms, and some chips have needed 26. */
const READY_GRACE_MS = 100;
const SELF_TEST_MS = 1;
const MEASURE_ATTEMPTS = 5;

export function neverReady(): Rm3100Error {
  return new Rm3100Error(
    "RM3100_TIMEOUT",
    "The sensor answers but does not finish measuring (DRDY stays low). Check its coils and analogue supply, and that no other program uses it.",
  );
}

export function impossibleValues(): Rm3100Error {
  return new Rm3100Error(
    "RM3100_NO_DEVICE",
    "The sensor keeps giving values far beyond its range. Shorten the wires or lower the bus speed, and move strong magnets away.",
  );
}

export function* until(clock: Clock, timeMs: number): Steps {
  while (clock.nowMs() < timeMs) yield timeMs;
}

/** Returns when DRDY rose, as nearly as polling can tell. */
function* awaitReady(driver: Rm3100, clock: Clock, expectedMs: number): Steps<number> {
  let readyAtMs = clock.nowMs() + expectedMs;
  const deadlineMs = readyAtMs + expectedMs + READY_GRACE_MS;
  for (let pollAtMs = readyAtMs; ; pollAtMs = clock.nowMs() + clamp(expectedMs / 16, 0.25, 5)) {
    yield* until(clock, pollAtMs);
    const askedAtMs = clock.nowMs();
    if (driver.isReady()) return readyAtMs;
    if (askedAtMs > deadlineMs) throw neverReady();
    readyAtMs = askedAtMs;
  }
}

/** One single measurement on a prepared, idle chip. A physically impossible result is measured again. */
export function* measureOnce(driver: Rm3100, clock: Clock = systemClock): Steps<Conversion> {
  for (let attempt = 0; attempt < MEASURE_ATTEMPTS; attempt++) {
    driver.startSingle();
    const atMs = yield* awaitReady(driver, clock, conversionTimeMs(driver.settings));
    const counts = driver.readCounts();
    if (isPossible(counts, driver.settings.cycleCounts)) return { atMs, counts };
  }
  throw impossibleValues();
}

/** The built-in self-test alone, on a prepared, idle chip. It reads no result, and leaves the chip prepared. */
export function* testCoils(driver: Rm3100, clock: Clock, options: SelfTestOptions): Steps<ByAxis<boolean>> {
  driver.startSelfTest(options);
  yield* awaitReady(driver, clock, SELF_TEST_MS);
  const coils = driver.readSelfTest();
  driver.prepare(driver.settings);
  return coils;
}

/** The built-in self-test, then a measurement and a look at the registers. */
export function* selfTest(
  driver: Rm3100,
  clock: Clock = systemClock,
  options: SelfTestOptions = DEFAULT_SELF_TEST,
): Steps<SelfTestFindings> {
  const coils = yield* testCoils(driver, clock, options);
  const conversion = yield* measureOnce(driver, clock);
  const findings = { coils, conversion, settingsHeld: driver.holdsSettings(), handshake: driver.readHandshake() };
  driver.isReady();
  return { ...findings, revid: driver.revid };
}

/** Runs steps to their end, blocking the thread while they wait. For plain programs. */
export function runBlocking<T>(steps: Steps<T>, clock: Clock = systemClock): T {
  for (;;) {
    const step = steps.next();
    if (step.done) return step.value;
    clock.blockMs(Math.max(0, step.value - clock.nowMs()));
  }
}
