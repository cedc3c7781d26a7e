import { type Clock, systemClock } from "../clock";
import { errnoOf, Rm3100Error } from "../errors";
import { clamp } from "../numbers";
import type { ByAxis, Vector } from "../signal/vector";
import type { Rm3100, SelfTestOptions } from "./driver";
import type { Handshake } from "./identity";
import { conversionTimeMs, isPossible } from "./units";

/**
 * Work with waits in it. Each `yield` gives the monotonic time to go on at, so one thread can serve several chips. The
 * runner may resume earlier.
 */
export type Steps<T = void> = Generator<number, T, void>;

export interface Conversion {
  /** Monotonic time at which the conversion ended. */
  atMs: number;
  counts: Vector;
}

export interface SelfTestFindings {
  coils: ByAxis<boolean>;
  revid: number;
  settingsHeld: boolean;
  handshake: Handshake;
  /** Its counts are NaN if a dead coil kept it from finishing. */
  conversion: Conversion;
}

export const DEFAULT_SELF_TEST: SelfTestOptions = { timeoutUs: 120, periods: 4 };
/** The manual allows a self-test 10 ms, and some chips have needed 26. */
const READY_GRACE_MS = 100;
const SELF_TEST_MS = 1;
const MEASURE_ATTEMPTS = 5;

/** Throws the likeliest reason why DRDY did not rise. Call it straight after the last read of STATUS. */
export function failNeverReady(driver: Rm3100): never {
  const { evidence } = driver;
  driver.checkSettings();
  throw new Rm3100Error(
    "RM3100_TIMEOUT",
    `The sensor answers but does not finish measuring (DRDY stays low). Check its coils and analogue supply, and that no other program uses it. ${evidence}`,
  );
}

/** Call it straight after the last such result was read. */
export function impossibleValues(driver: Rm3100): Rm3100Error {
  return new Rm3100Error(
    "RM3100_NO_DEVICE",
    `The sensor keeps giving values far beyond its range. Shorten the wires or lower the bus speed, and move strong magnets away. ${driver.evidence}`,
  );
}

export function* until(clock: Clock, timeMs: number): Steps {
  while (clock.nowMs() < timeMs) yield timeMs;
}

/** Some chips finish the conversion under way when continuous mode is stopped, and refuse a POLL until then. */
export function* waitOutConversion(driver: Rm3100, clock: Clock): Steps {
  yield* until(clock, clock.nowMs() + driver.lateMs);
  driver.lateMs = 0;
}

/** Makes sure that the next DRDY belongs to the next conversion that is started. */
export function* settle(driver: Rm3100, clock: Clock): Steps {
  yield* waitOutConversion(driver, clock);
  if (driver.isReady()) driver.clearReady();
}

/** Returns when DRDY rose, as nearly as polling can tell. */
export function* awaitReady(driver: Rm3100, clock: Clock, expectedMs: number): Steps<number> {
  let readyAtMs = clock.nowMs() + expectedMs;
  const deadlineMs = readyAtMs + expectedMs + READY_GRACE_MS;
  for (let pollAtMs = readyAtMs; ; pollAtMs = clock.nowMs() + clamp(expectedMs / 16, 0.25, 5)) {
    yield* until(clock, pollAtMs);
    const askedAtMs = clock.nowMs();
    if (driver.isReady()) return readyAtMs;
    if (askedAtMs > deadlineMs) failNeverReady(driver);
    readyAtMs = askedAtMs;
  }
}

/** One single measurement on a prepared, idle chip. A physically impossible result is measured again. */
export function* measureOnce(driver: Rm3100, clock: Clock = systemClock): Steps<Conversion> {
  for (let attempt = 0; attempt < MEASURE_ATTEMPTS; attempt++) {
    yield* settle(driver, clock);
    driver.startSingle();
    const atMs = yield* awaitReady(driver, clock, conversionTimeMs(driver.settings));
    const counts = driver.readCounts();
    if (isPossible(counts, driver.settings.cycleCounts)) return { atMs, counts };
  }
  throw impossibleValues(driver);
}

/** The built-in self-test alone, on a prepared, idle chip. It reads no result, and leaves the chip prepared. */
export function* testCoils(driver: Rm3100, clock: Clock, options: SelfTestOptions): Steps<ByAxis<boolean>> {
  yield* settle(driver, clock);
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
  let conversion: Conversion = { atMs: clock.nowMs(), counts: [NaN, NaN, NaN] };
  try {
    conversion = yield* measureOnce(driver, clock);
  } catch (error) {
    // A dead coil may keep a measurement from ever finishing. The verdict on the coils explains that.
    if (errnoOf(error) !== "RM3100_TIMEOUT" || Object.values(coils).every(Boolean)) throw error;
    driver.stop();
  }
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
