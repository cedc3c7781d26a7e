import type { Rm3100 } from "../chip/driver";
import { awaitReady, settle, type Steps, until } from "../chip/procedures";
import { type ChipSettings, conversionTimeMs, nominalPeriodMs, toMicrotesla } from "../chip/units";
import type { Clock } from "../clock";
import { mean, median } from "../signal/statistics";
import { round, seededRandom } from "../numbers";
import { measureHum } from "../sensor/hum";
import { type TimedField } from "../signal/vector";
import { type Vector, vectorOf } from "../signal/vector";

const STREAM_MS = 1500;
const SINGLES_MS = 2000;

export function chipAt(cycleCount: number, rateHz = 37): ChipSettings {
  return { axes: "xyz", cycleCounts: [cycleCount, cycleCount, cycleCount], rateHz };
}

export interface RateFindings {
  cycleCount: number;
  expectedHz: number;
  /** The chip's own rate. */
  measuredHz: number;
  /** How many of its samples this bus and computer read. */
  readHz: number;
}

/** Streams for a moment. The values are not used, so a torn one does no harm. */
export function* measureRate(driver: Rm3100, clock: Clock, settings: ChipSettings): Steps<RateFindings> {
  driver.prepare(settings);
  yield* settle(driver, clock);
  const periodMs = nominalPeriodMs(settings);
  const timesMs: number[] = [];
  driver.startContinuous();
  for (const endMs = clock.nowMs() + STREAM_MS; clock.nowMs() < endMs;) {
    yield* until(clock, (timesMs.at(-1) ?? 0) + 0.6 * periodMs);
    yield* awaitReady(driver, clock, 0);
    timesMs.push(clock.nowMs());
    driver.readCounts();
  }
  driver.stop();
  yield* settle(driver, clock);
  const stepsMs = timesMs.slice(1).map((timeMs, at) => timeMs - timesMs[at]);
  const usualMs = median(stepsMs);
  // A pause of the host spans several periods, and says nothing about the chip.
  const measuredMs = mean(stepsMs.filter((stepMs) => Math.abs(stepMs - usualMs) < 0.5 * usualMs));
  const hertz = (ms: number): number => round(1000 / ms, 1);
  return {
    cycleCount: settings.cycleCounts[0],
    expectedHz: hertz(periodMs),
    measuredHz: hertz(measuredMs),
    readHz: hertz(mean(stepsMs)),
  };
}

export interface NoiseFindings {
  fieldMicrotesla: Vector;
  /** RMS on the noisiest axis, without the hum. */
  noiseNanotesla: number;
  hum: { mainsHz: number; peakNanotesla: number } | null;
}

/** Single measurements at uneven times, which no rate can alias the mains with. */
export function* measureNoise(driver: Rm3100, clock: Clock): Steps<NoiseFindings> {
  const settings = chipAt(200);
  const random = seededRandom(1);
  const samples: TimedField[] = [];
  driver.prepare(settings);
  for (const endMs = clock.nowMs() + SINGLES_MS; clock.nowMs() < endMs || samples.length < 30;) {
    yield* until(clock, clock.nowMs() + 4 * random());
    yield* settle(driver, clock);
    driver.startSingle();
    const monotonicMs = clock.nowMs();
    yield* awaitReady(driver, clock, conversionTimeMs(settings));
    samples.push({ monotonicMs, field: toMicrotesla(driver.readCounts(), settings.cycleCounts) });
  }
  const { found, mainsHz, peakMicrotesla, restMicrotesla } = measureHum(samples);
  return {
    fieldMicrotesla: vectorOf((axis) => round(mean(samples.map(({ field }) => field[axis])), 2)),
    noiseNanotesla: Math.round(1000 * restMicrotesla),
    hum: found ? { mainsHz, peakNanotesla: Math.round(1000 * peakMicrotesla) } : null,
  };
}
