import type { Simulation } from "../bus/connection";
import type { Device } from "../bus/transports";
import type { AlarmLimits } from "../chip/alarm-limits";
import type { SelfTestOptions } from "../chip/driver";
import type { Conversion, SelfTestFindings } from "../chip/procedures";
import type { ChipSettings } from "../chip/units";
import type { ErrorCode } from "../errors";
import { revive, type Vector } from "../signal/vector";

// What the host, in Node-RED, and a worker, in its own process, say to each other. It travels as JSON, where NaN becomes null.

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
  maxLatencyMs: number;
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

/** How one field of a conversion travels, as a fixed count of numbers. */
interface Codec<T> {
  size: number;
  pack(value: T, into: number[]): void;
  unpack(numbers: number[], at: number): T;
}

const NUMBER: Codec<number> = {
  size: 1,
  pack: (value, into) => into.push(value),
  unpack: (numbers, at) => numbers[at],
};
const VECTOR: Codec<Vector> = {
  size: 3,
  pack: (value, into) => into.push(value[0], value[1], value[2]),
  unpack: revive,
};
const FLAG: Codec<boolean> = {
  size: 1,
  pack: (value, into) => into.push(Number(value)),
  unpack: (numbers, at) => numbers[at] === 1,
};

/** A list of numbers costs far less to send than objects. A field that is added does not compile until it is here. */
const LAYOUT: { [Name in keyof StreamedConversion]-?: Codec<StreamedConversion[Name]> } = {
  atMs: NUMBER,
  counts: VECTOR,
  skipped: NUMBER,
  restarted: FLAG,
};
const CODECS = Object.entries(LAYOUT) as [keyof StreamedConversion, Codec<unknown>][];

export const NUMBERS_PER_CONVERSION = CODECS.reduce((sum, [, { size }]) => sum + size, 0);

export function packConversion(conversion: StreamedConversion, into: number[]): void {
  for (const [name, codec] of CODECS) codec.pack(conversion[name], into);
}

export function unpackConversion(numbers: number[], from: number): StreamedConversion {
  const conversion: Record<string, unknown> = {};
  let at = from;
  for (const [name, codec] of CODECS) {
    conversion[name] = codec.unpack(numbers, at);
    at += codec.size;
  }
  return conversion as unknown as StreamedConversion;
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
  /** Without a value, the thermometer has failed. */
  | { type: "temperature"; celsius?: number }
  | { type: "answer"; ticket: number; answer: Answer }
  | { type: "refusal"; ticket: number; failure: Failure };

export type Report = Batch | (SensorReport & { id: number }) | { type: "alive"; id?: undefined };

/** Up to this period a trigger waits for the stream. A slower stream is interrupted for it, and keeps its schedule. */
export const LONGEST_SHARED_PERIOD_MS = 150;
