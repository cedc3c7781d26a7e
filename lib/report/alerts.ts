import type { Alert, AlertId } from "./types";

/** An alert that stands, with the facts that an output needs in order to decide when to send it. */
export interface Standing extends Omit<Alert, "since"> {
  stands: true;
  /** It changes when there is something new to say, such as a graver reason. New figures do not change it. */
  key: string;
  /** On the wall clock. Without it, the alert dates from when it was first seen in this run. */
  since?: number;
  /** Where an alert has levels, a step down is good news. */
  rank?: number;
  /** How often a person should be reminded of it, if at all. */
  reminders?: "frequent" | "daily";
  /** It is too old or too new to be sure of, so it is not sent to someone who has not had it. */
  isUnverified?: boolean;
  /** It lasts only seconds, so people are told of it as an event. */
  isMomentary?: true;
}

/** An alert that is known not to stand. */
export interface AllClear {
  stands: false;
  id: AlertId;
  text: string;
  /** It is as much news as the alert was, as when a parking place becomes free. */
  isNews?: true;
}

/** An alert of which a node gives no state is unknown: it neither begins nor ends. */
export type AlertState = Standing | AllClear;

/** All that a node knows of its alerts. Each text starts with its name. */
export interface AlertSet {
  name: string;
  /** The sensor's interface. */
  source?: string;
  states: AlertState[];
}
