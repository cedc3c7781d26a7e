import { markedText } from "../report/sentences";
import type { Alert } from "../report/types";

/** What is sent to a person. */
export interface Notification {
  title: string;
  text: string;
  /** An `event` is over once it is told. The others are about an alert. */
  kind: "event" | "alert" | "reminder" | "all-clear";
  /** `urgent` rings through Do Not Disturb. Only `news` keeps to the hours and the daily limit. */
  severity: Alert["severity"];
  /** 1 for a leak or a valve, 0 for other news and faults, and -1 for an all-clear. */
  priority: 1 | 0 | -1;
  /** Which alert of which node it is about. */
  subject?: string;
}

const LONGEST = { title: 100, text: 1100 };

export const titleOf = (name: string): string => name.slice(0, LONGEST.title);

/** A text within ntfy's 4096 bytes. It says so if the sensor's `source` is not a real one. */
export const textOf = (text: string, source?: string): string => markedText(text.slice(0, LONGEST.text), source);
