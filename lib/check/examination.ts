import { systemHardware } from "../acquisition/worker/hardware";
import { Link } from "../acquisition/worker/link";
import { findThermometer, readCelsius } from "../bus/thermometer";
import { deviceOf, type TransportName } from "../bus/transports";
import { selfTest, type Steps } from "../chip/procedures";
import { probeTearing } from "../chip/tearing";
import type { Traits } from "../chip/traits";
import { type AlarmSupport, probeAlarm, probeLateStop } from "../chip/unknowns";
import { systemClock as clock } from "../clock";
import { asRm3100Error, type ErrorCode, Rm3100Error } from "../errors";
import { hex } from "../numbers";
import { chipNameOf, type SensorSettings } from "../sensor/settings";
import type { ByAxis } from "../signal/vector";
import { chipAt, measureNoise, measureRate, type NoiseFindings, type RateFindings } from "./measurements";

/** What is known of one sensor. Whatever could not be measured is missing. */
export interface Findings extends Partial<NoiseFindings> {
  sensor: string;
  ok: boolean;
  code?: ErrorCode;
  problem?: string;
  revid?: string;
  coils?: ByAxis<boolean>;
  thermometer?: { address: string; celsius: number };
  rates?: RateFindings[];
  /** `tears` is null if the field gave no way to tell. */
  silicon?: Traits & { lateStop: boolean; tears: boolean | null; alarm: AlarmSupport };
}

function readThermometer(link: Link): Findings["thermometer"] {
  const address = findThermometer((...what) => link.readOther(...what));
  if (address === undefined) return undefined;
  try {
    return { address: hex(address), celsius: readCelsius((...what) => link.readOther(address, ...what)) };
  } catch {
    // The magnetometer passes or fails without it.
    return undefined;
  }
}

function* examine(link: Link, findings: Findings, progress: (text: string) => void): Steps {
  progress("Running the self-test");
  const driver = yield* link.prepare(chipAt(200));
  const { coils, revid } = yield* selfTest(driver, clock);
  Object.assign(findings, { revid: hex(revid), coils });
  const dead = Object.keys(coils).filter((axis) => !coils[axis as "x"]);
  if (dead.length > 0) {
    throw new Rm3100Error(
      "RM3100_COIL",
      `The ${dead.join(" and ")} coil fails the self-test. Check the solder joints, and move strong magnets away. ${driver.selfTestEvidence}`,
    );
  }

  findings.thermometer = readThermometer(link);

  progress("Measuring the field, its noise and mains hum: keep the sensor still");
  Object.assign(findings, yield* measureNoise(driver, clock));

  progress("Measuring the rates");
  findings.rates = [];
  for (const chip of [chipAt(200), chipAt(200, 600), chipAt(50, 600)])
    findings.rates.push(yield* measureRate(driver, clock, chip));

  progress("Probing where chips may differ");
  const lateStop = yield* probeLateStop(driver, clock);
  const alarm = yield* probeAlarm(yield* link.prepare(chipAt(200)), clock);
  let tears: boolean | undefined;
  try {
    tears = yield* probeTearing(yield* link.prepare(chipAt(200)), clock);
  } catch {
    // A chip may refuse the early read. One that has failed shows in the next step.
  }
  yield* link.prepare(chipAt(200));
  findings.silicon = { ...driver.traits!, lateStop, tears: tears ?? null, alarm };
}

/** Never rejects. The chip is left idle and free, also when `stopped` turns true. */
export async function checkSensor(
  settings: SensorSettings,
  progress: (text: string) => void,
  stopped: () => boolean,
): Promise<Findings> {
  const findings: Findings = { sensor: chipNameOf(settings) ?? "The simulator", ok: false };
  const link = new Link(deviceOf(settings.interface as TransportName, settings), systemHardware, clock);
  try {
    let turnAtMs = 0;
    for (const resumeAtMs of examine(link, findings, progress)) {
      // Signals, and a port that opens in the background, need the event loop now and then.
      if (clock.nowMs() > turnAtMs) {
        await new Promise(setImmediate);
        turnAtMs = clock.nowMs() + 15;
      }
      if (stopped()) return { ...findings, problem: "The check was stopped." };
      clock.blockMs(Math.max(0, resumeAtMs - clock.nowMs()));
    }
    return { ...findings, ok: true };
  } catch (thrown) {
    const { code, message } = asRm3100Error(thrown, "RM3100_NO_DEVICE");
    return { ...findings, code, problem: message };
  } finally {
    link.close();
  }
}
