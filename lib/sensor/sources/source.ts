import type { Answer, Plan } from "../../acquisition/protocol";
import type { SelfTestOptions } from "../../chip/driver";
import { Rm3100Error } from "../../errors";
import type { SensorSettings } from "../settings";
import type { RawSample } from "../sample";

export type SensorState = { phase: "connecting" | "ready" | "finished" } | { phase: "fault"; error: Rm3100Error };

export interface SelfTestResult {
  sample: RawSample;
  /** Missing if the chip is not on this computer. */
  findings: Answer["findings"];
}

/** Where a sensor's samples come from: a chip, a recording, or a flow. */
export interface Source {
  readonly seemsFrozen?: boolean;
  follow(plan: Plan): void;
  measure(count: number): Promise<RawSample>;
  selfTest(options: SelfTestOptions): Promise<SelfTestResult>;
  close(): Promise<void>;
}

/** What a source knows of its sensor. */
export interface SourceHost {
  settings(): SensorSettings;
  nowMs(): number;
  sample(sample: RawSample, periodMs: number): void;
  /** For a source that knows its period although nothing listens. */
  period(periodMs: number): void;
  /** The next sample has other cycle counts or axes than the last. */
  gainChanged(): void;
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
