import type { AlertState } from "../report/alerts";
import type { AlertId } from "../report/types";

/** What a notify node knows at present of one alert of one node. */
export interface Observation {
  subject: string;
  /** The node's name, and its sensor's interface. */
  name: string;
  source?: string;
  state: AlertState;
  /** The text with the present figures, if `state` is from an earlier message. */
  presentText?: string;
  /** The subject under which the same node was known before it was moved or replaced. */
  formerSubject?: string;
  /** A message has just said that this has happened anew. */
  isFresh?: boolean;
  /** The output that says when this alert ends is not wired. */
  isEndUnwired?: boolean;
}

/** All nodes share one disk, so its alert is told once. */
export const subjectOf = (id: AlertId, nodeId: string): string => (id === "storage" ? id : `${id} ${nodeId}`);
