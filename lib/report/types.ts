import type { ErrorCode } from "../errors";
import type { Medium } from "../volume";

export const REPORT_KINDS = ["alarm", "meter", "geomag", "measure", "valve"] as const;
export type ReportKind = (typeof REPORT_KINDS)[number];

/** Geomag's levels, from the lowest. */
export const LEVELS = ["green", "yellow", "amber", "red"] as const;
export type Level = (typeof LEVELS)[number];

/** Why a meter takes a use for a leak, the gravest first. */
export const LEAK_REASONS = ["flow", "away", "volume", "duration", "no-rest"] as const;
export type LeakReason = (typeof LEAK_REASONS)[number];

export type AlertId = "leak" | "valve" | "sensor" | "storage" | "aurora" | "alarm";

/** Something that stands now, and that a person should know of. */
export interface Alert {
  id: AlertId;
  severity: "urgent" | "warning" | "news";
  /** On the wall clock. */
  since: number;
  /** A sentence with the present figures. */
  text: string;
  /** Of a fault. */
  code?: ErrorCode;
}

/** What every report has. */
export interface ReportBase {
  name: string;
  health: "starting" | "ok" | "fault";
  /** Of the fault. */
  code?: ErrorCode;
  /** The sensor's own state. It is missing while the node does not run. */
  sensor?: "connecting" | "ready" | "fault" | "finished";
  /** The sensor's interface, such as "i2c" or "simulator". */
  source?: string;
  /** The gravest first. */
  alerts: Alert[];
}

export interface AlarmEventReport {
  timestamp: number;
  outcome?: string;
  direction?: string | null;
  peak?: number;
  duration?: number;
}

/** A meter's use that has ended. */
export interface UseEventReport {
  timestamp: number;
  outcome: "use" | "leak";
  volume: number;
  unit?: string;
  duration: number;
}

export type EventReport = AlarmEventReport | UseEventReport;

export interface AlarmState {
  raised: boolean;
  /** What its settings make it: with `settleAfter` "auto" a driveway, and with "never" a parking place. */
  purpose: "driveway" | "parking" | "other";
  /** Whether its events say which way a vehicle went. */
  knowsDirection: boolean;
  axis?: string;
  value?: number;
  threshold?: number;
  /** Those that have ended, newest first. */
  events: AlarmEventReport[];
}

/**
 * What a meter's sensor knows of the flow.
 * - `flowing`: the meter turns.
 * - `still`: it does not turn, and the sensor would see it if it did.
 * - `unknown`: the count stands still, but the sensor may be blind.
 */
export type FlowState = "flowing" | "still" | "unknown";

export interface MeterState {
  turns: number;
  total: number;
  flow: number;
  flowing: boolean;
  flowState: FlowState;
  /** The readings show that the magnet could turn unseen. It is a fault if it lasts. */
  blind: boolean;
  unit?: string;
  medium: Medium;
  totalSet: boolean;
  /** Its volume per turn is no longer the one that a new node has. */
  volumeMeasured: boolean;
  /** The volume that has been counted. Setting the total does not change it. */
  counted: number;
  leak: boolean;
  /** Of the open leak. */
  reason?: LeakReason;
  /** Every rule that is breached now, the gravest first. */
  breached: LeakReason[];
  /** The leak's cause has ended, and only the latch holds it. */
  latched: boolean;
  /** The reason of the leak for which a valve has been closed. The leak itself ends with the flow. */
  shutOff?: LeakReason;
  /** What the leak has taken so far, and in how many seconds. */
  leakVolume?: number;
  leakDuration?: number;
  away: boolean;
  snoozedUntil?: number;
  condition: string;
  /** In µT. */
  signal?: number;
  ignored?: { swing: number; turns: number };
  days: Record<string, number>;
  today: number;
  /** Newest first. */
  uses: { timestamp: number; volume: number; duration: number }[];
}

/** The values are missing until the first minute is over. */
export interface GeomagState {
  level?: string;
  k?: number;
  activity?: number;
  confirmed?: boolean | null;
  noise?: number;
  held?: string;
  capLowered?: true;
  /** The last minute, and its deviation from a quiet day in nT. */
  timestamp?: number;
  deviation?: { x?: number; y?: number; z?: number };
  /** The last day's 3-hour blocks, each with the highest level that it reached. */
  blocks: { timestamp: number; k: number; level: string }[];
}

export interface MeasureState {
  x?: number;
  y?: number;
  z?: number;
  magnitude?: number;
  heading?: number;
  north?: string;
  temperature?: number;
  /** Its stream has been stopped, so the values are old. */
  stopped?: true;
}

/** In the last four it is meant to be closed. */
export const VALVE_PHASES = ["open", "no-meter", "grace", "closing", "closed", "failed", "unconfirmed"] as const;
export type ValvePhase = (typeof VALVE_PHASES)[number];

export interface ValveState {
  /** Whether it is meant to be closed. */
  closed: boolean;
  state: ValvePhase;
  meterId?: string;
  medium: Medium;
  /** Of the leak that closed it. */
  reason?: LeakReason;
  /** In seconds: the grace time that is left, and how long the flow took to stop. */
  closesIn?: number;
  stoppedAfter?: number;
}

export interface States {
  valve: ValveState;
  alarm: AlarmState;
  meter: MeterState;
  geomag: GeomagState;
  measure: MeasureState;
}

/** A node's whole present state. One that does not run has only the base. */
export type Report<Kind extends ReportKind = ReportKind> = {
  [Each in Kind]: { kind: Each } & ReportBase & Partial<States[Each]>;
}[Kind];

/** The report of a node that could not start, or is not there. */
export function stoppedReport(kind: ReportKind, name: string, code: ErrorCode, alerts: Alert[]): Report {
  return { kind, name, health: "fault", code, alerts, ...(kind === "alarm" && { raised: false }) };
}
