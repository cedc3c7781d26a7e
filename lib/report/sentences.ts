// The alerts that both a detector and a notify node word: the notify node does so for a message that has no report behind
// it. Each sentence goes on from a node's name, and is for someone who has never heard of a microtesla.
import type { ErrorCode } from "../errors";
import type { Medium } from "../volume";
import type { AlertState, AllClear, Standing } from "./alerts";
import { type AlarmState, type LeakReason, type Level, LEVELS, type ValvePhase } from "./types";

const LONGEST_NAME = 100;
const MARKS = { simulator: " (Simulated data.)", replay: " (Replayed data.)" };

export const HIGH_FLOW_ADVICE: Record<Medium, string> = {
  water: "Check for a burst pipe.",
  gas: "If you smell gas, go outside and call your gas supplier's emergency number.",
};

const FAULTS: Partial<Record<ErrorCode, string>> = {
  RM3100_SIGNAL: "the signal is poor, so the count may be too low. Check that the sensor is still on the meter.",
  RM3100_STATE: "the total was lost. Enter the dial's reading again in Node-RED.",
  RM3100_FROZEN: "the sensor has stopped working. Switch its power off and on.",
  RM3100_SETTINGS: "it is not running, because a setting is wrong. Node-RED shows which.",
};

const CANNOT_SAVE =
  "Node-RED cannot write to its disk, so a restart would forget any leak, alarm and count since then. Check whether the disk is full or read-only.";

const ALARMS: Record<AlarmState["purpose"], [raised: string, cleared: string]> = {
  driveway: ["a vehicle was detected.", "the vehicle has passed."],
  parking: ["the place is taken.", "the place is free."],
  other: ["the alarm has been raised.", "the alarm has cleared."],
};

const URGENT_REASONS: (LeakReason | undefined)[] = ["flow", "away", "volume"];

/** People hear that a valve has closed only once the flow has stopped. */
const VALVE_ALERTS: Partial<Record<ValvePhase, Partial<Standing>>> = {
  closing: { isUnverified: true },
  closed: { reminders: "daily" },
  failed: { severity: "urgent", reminders: "frequent" },
  unconfirmed: { reminders: "frequent" },
};

export const SENSOR_WORKS: AllClear = { stands: false, id: "sensor", text: "the sensor works again." };
export const NO_AURORA: AllClear = { stands: false, id: "aurora", text: "the aurora alert is over." };

/** A text that says so if the sensor's `source` is not a real one. */
export function markedText(text: string, source: string | undefined): string {
  const mark = Object.entries(MARKS).find(([name]) => name === source)?.[1] ?? "";
  return text.endsWith(mark) ? text : text + mark;
}

/** Puts a node's name before a sentence. A very long name would push the sentence out of a notification. */
export function named(name: string, state: AlertState): AlertState {
  return { ...state, text: `${name.slice(0, LONGEST_NAME)}: ${state.text}` };
}

/** `medium` is given for a meter. Faults that read the same to a person have the same key. */
export function sensorAlert(code: ErrorCode, medium: Medium | undefined): Standing {
  const consequence = medium ? "nothing is counted" : "nothing is being watched";
  const tooFast = `the flow is too fast to count. ${HIGH_FLOW_ADVICE[medium ?? "water"]}`;
  const sentences: typeof FAULTS = { ...FAULTS, RM3100_TOO_FAST: tooFast };
  const own = Object.hasOwn(sentences, code) ? sentences[code] : undefined;
  const text = own ?? `the sensor has stopped working, so ${consequence}. Node-RED shows the cause.`;
  return { stands: true, id: "sensor", severity: "warning", key: own ? code : "stopped", code, text };
}

export function storageState(cannotSave: boolean): AlertState {
  if (!cannotSave) return { stands: false, id: "storage", text: "Node-RED can write to its disk again." };
  return { stands: true, id: "storage", severity: "warning", key: "failing", code: "RM3100_STATE", text: CANNOT_SAVE };
}

export function alarmState(purpose: AlarmState["purpose"], isRaised: boolean): AlertState {
  const [raised, cleared] = ALARMS[purpose];
  if (!isRaised) return { stands: false, id: "alarm", text: cleared, ...(purpose === "parking" && { isNews: true }) };
  const alert: Standing = { stands: true, id: "alarm", severity: "news", key: purpose, text: raised };
  return purpose === "driveway" ? { ...alert, isMomentary: true } : alert;
}

export function vehicleSentence(direction: unknown): string {
  if (direction === "in") return "a vehicle is arriving.";
  return direction === "out" ? "a vehicle is leaving." : ALARMS.driveway[0];
}

export function auroraAlert(level: Level, text: string): Standing {
  return { stands: true, id: "aurora", severity: "news", key: level, rank: LEVELS.indexOf(level), text };
}

export function leakAlert(reason: LeakReason | undefined, key: string, text: string): Standing {
  const severity = URGENT_REASONS.includes(reason) ? "urgent" : "warning";
  return { stands: true, id: "leak", severity, key, text, reminders: reason === "no-rest" ? "daily" : "frequent" };
}

export function valveState(phase: ValvePhase, text: string): AlertState {
  if (phase === "open") return { stands: false, id: "valve", text };
  return { stands: true, id: "valve", severity: "warning", key: phase, text, ...VALVE_ALERTS[phase] };
}
