import type { Measured, Plan } from "../acquisition/protocol";
import type { SelfTestOptions } from "../chip/driver";
import { Rm3100Error } from "../errors";
import type { SensorSettings } from "../settings/sensor";
import type { Sample } from "../signal/sample";

/** A sample before calibration and orientation. */
export type Reading = Omit<Sample, "field" | "seq">;

export type SensorState = { phase: "connecting" | "ready" | "finished" } | { phase: "fault"; error: Rm3100Error };

export type Demand = Pick<Plan, "stream" | "alarm" | "sleepAfterMs"> & {
  settings: SensorSettings;
  /** The stream's only listener is the chip's alarm, which means to leave samples unread. */
  mayRest: boolean;
};

export interface SelfTestReading {
  reading: Reading;
  findings: NonNullable<Measured["findings"]>;
}

/** Where a sensor's readings come from: a chip, or a recording. */
export interface Source {
  update(demand: Demand): void;
  measure(count: number): Promise<Reading>;
  selfTest(options: SelfTestOptions): Promise<SelfTestReading>;
  close(): Promise<void>;
}

export interface SourceEvents {
  reading(reading: Reading): void;
  state(state: SensorState): void;
  warning(text: string): void;
  noAlarm(): void;
  /** Resolves when listeners can take more. Only a recording can wait. */
  backlog(): Promise<unknown> | undefined;
}

export const MOST_WAITING_REQUESTS = 1000;

export function tooManyRequests(): Rm3100Error {
  return new Rm3100Error(
    "RM3100_BUSY",
    `${MOST_WAITING_REQUESTS} requests are already waiting for the sensor. Send triggers more slowly, or use continuous mode.`,
  );
}

export function closedWhileWaiting(): Rm3100Error {
  return new Rm3100Error(
    "RM3100_BUSY",
    "The sensor was closed or redeployed before it answered. Send the message again.",
  );
}
