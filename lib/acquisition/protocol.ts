import type { Simulation } from "../bus/connection";
import type { Device } from "../bus/transports";
import type { AlarmLimits } from "../chip/alarm-limits";
import type { SelfTestOptions } from "../chip/driver";
import type { Conversion, SelfTestFindings } from "../chip/procedures";
import type { ChipSettings } from "../chip/units";
import type { ErrorCode } from "../errors";
import { revive, type Vector } from "../vector";

// What Node-RED and an acquisition process say to each other. It travels as JSON, where NaN becomes null.

/** The use of the chip's own alarm. */
export interface ChipAlarmPlan {
  /** A new revision is programmed at once; other changes wait until the chip is next started. */
  alarm?: { limits: AlarmLimits; revision: number };
  /** Read no results until the chip signals, provided that every sample after this time was within the limits. */
  sleepAfterMs?: number;
}

/** Everything that is wanted of a sensor. It is always sent whole, so a new process needs no history. */
export interface Plan {
  chip: ChipSettings;
  stream: boolean;
  /** For how long every listener can wait for a sample. A message costs far more than a sample in it. */
  patienceMs: number;
  chipAlarm?: ChipAlarmPlan;
  simulation: Simulation;
}

export type Request = { type: "measure"; count: number } | { type: "selftest"; options: SelfTestOptions };

export type Command =
  | { type: "attach"; id: number; device: Device; plan: Plan }
  | { type: "plan"; id: number; plan: Plan }
  | { type: "request"; id: number; ticket: number; request: Request }
  | { type: "detach"; id: number }
  | { type: "ping" };

/** One conversion of a stream. */
export interface StreamedConversion extends Conversion {
  /** Conversions known to be missed since the previous conversion. */
  skipped: number;
  /** The chip was stopped since the previous conversion, so only the clock can tell how much was missed. */
  restarted: boolean;
}

export const NUMBERS_PER_CONVERSION = 6;

export function packConversion({ atMs, counts, skipped, restarted }: StreamedConversion, into: number[]): void {
  into.push(atMs, counts[0], counts[1], counts[2], skipped, restarted ? 1 : 0);
}

export function unpackConversion(numbers: number[], at: number): StreamedConversion {
  return {
    atMs: numbers[at],
    counts: revive(numbers, at + 1),
    skipped: numbers[at + 4],
    restarted: numbers[at + 5] === 1,
  };
}

/** The settings travel with their samples, so that no sample meets another cycle count's gain. */
export interface Batch {
  type: "batch";
  id: number;
  chip: ChipSettings;
  periodMs: number;
  numbers: number[];
}

/** The mean of the conversions that a request asked for. */
export interface Answer extends Conversion {
  chip: ChipSettings;
  /** The largest size of each axis. */
  peakCounts: Vector;
  findings?: Omit<SelfTestFindings, "conversion">;
}

export interface Failure {
  code: ErrorCode;
  message: string;
}

export type SensorReport =
  | { type: "ready" | "no-alarm" | "detached" }
  | { type: "fault"; failure: Failure }
  | { type: "warning"; text: string }
  | { type: "answer"; ticket: number; answer: Answer }
  | { type: "refusal"; ticket: number; failure: Failure };

export type Report = Batch | (SensorReport & { id: number }) | { type: "alive"; id?: undefined };

/** Up to this period a trigger waits for the stream. A slower stream is interrupted for it. */
export const LONGEST_SHARED_PERIOD_MS = 150;
