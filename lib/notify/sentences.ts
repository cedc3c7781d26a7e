// Each goes on from a node's name, and is for someone who has never heard of a microtesla.
import type { ErrorCode } from "../errors";
import type { AlarmState } from "../report/types";

const FAULTS: Partial<Record<string, string>> = {
  RM3100_TOO_FAST: "the flow is too fast to count. Check for a burst pipe.",
  RM3100_SIGNAL: "the signal is poor, so the count may be too low. Check that the sensor is still on the meter.",
  RM3100_STATE: "the total was lost. Enter the dial's reading again in Node-RED.",
  RM3100_FROZEN: "the sensor has stopped working. Switch its power off and on.",
  RM3100_SETTINGS: "it is not running, because a setting is wrong. Node-RED shows which.",
} satisfies Partial<Record<ErrorCode, string>>;

/** For a raise, and for a clear. A vehicle is one message, so its end has none. */
const ALARMS: Record<AlarmState["purpose"], [raised: string, cleared?: string]> = {
  driveway: ["a vehicle was detected."],
  parking: ["the place is taken.", "the place is free."],
  other: ["the alarm has been raised.", "the alarm has cleared."],
};

export function faultSentence(code: string, isMeter: boolean): string {
  const consequence = isMeter ? "nothing is counted" : "nothing is being watched";
  return FAULTS[code] ?? `the sensor has stopped working, so ${consequence}. Node-RED shows the cause.`;
}

export function alarmSentence(purpose: AlarmState["purpose"], isRaised: boolean): string | undefined {
  return ALARMS[purpose][isRaised ? 0 : 1];
}

export function vehicleSentence(direction: unknown): string {
  if (direction === "in") return "a vehicle is arriving.";
  return direction === "out" ? "a vehicle is leaving." : ALARMS.driveway[0];
}

/** `own` is geomag's sentence, whose figures in brackets are followed by the outlook. */
export function auroraSentence(level: string, own: string): string {
  if (level === "green") return "the aurora alert is over.";
  return `${level} aurora alert. ${own.replace(/^.*?\)\. /, "")}`;
}
