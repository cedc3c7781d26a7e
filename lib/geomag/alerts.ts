import type { Findings } from "../report/node-alerts";
import { auroraAlert, NO_AURORA } from "../report/sentences";
import type { ConfirmedActivity } from "./confirmation";
import { type Circumstances, outlookOf } from "./text";

/** The latest activity, and what it means for an observer. */
export interface Outlook extends Circumstances {
  activity: ConfirmedActivity;
  /** Kp says that the cause of this level is near the sensor, or said so when the level began. */
  isRefuted: boolean;
}

/** A refuted level is no alert, but it does not end one either. Before the first minute nothing is known. */
export function geomagFindings(outlook: Outlook | undefined, isBlind: boolean): Findings {
  if (!outlook) return { states: [] };
  const { activity, isRefuted } = outlook;
  if (activity.level === "green") return { states: [NO_AURORA] };
  const text = `${activity.level} aurora alert. ${outlookOf(activity, outlook)}`;
  return { states: isRefuted ? [] : [{ ...auroraAlert(activity.level, text), isUnverified: isBlind }] };
}
