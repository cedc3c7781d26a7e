import type { Clock } from "../clock";
import type { AlertState, Standing } from "../report/alerts";
import type { ReportRegister } from "../report/register";
import type { NodeState } from "../state/node-state";
import type { AlertMessage } from "./messages";
import { type Observation, subjectOf } from "./observation";

const MOST_SUBJECTS = 200;
/** A message that a flow has delayed is believed for this long, even if its node says that the alert is over. */
const BELIEVED_MS = 5000;

interface Received {
  message: AlertMessage;
  isFresh?: boolean;
  /** It came in this run, from a detector that does not run here. Only its messages tell that it still stands. */
  isRemote?: boolean;
  /** When the message came, or else when this run first saw its alert stand. */
  seenAtMs?: number;
}

/**
 * The alerts that reach a notify node through other nodes, or from another Node-RED. The flow between may be a filter, so
 * each alert begins and ends only by a message. A detector that runs here adds its present figures, and an end that came
 * while the notify node was not running.
 */
export class ReceivedAlerts {
  private readonly received: Map<string, Received>;

  constructor(
    private readonly reports: ReportRegister,
    private readonly clock: Clock,
    state: NodeState,
  ) {
    const saved = state.read<[string, AlertMessage][]>("notify.received") ?? [];
    this.received = new Map(saved.map(([subject, message]) => [subject, { message }]));
    state.track("notify.received", () => {
      const standing = [...this.received].filter(([, { message }]) => message.state.stands);
      return standing.length > 0 ? standing.map(([subject, { message }]) => [subject, message]) : undefined;
    });
  }

  add(message: AlertMessage): void {
    const subject = subjectOf(message.state.id, message.nodeId);
    const isFresh = !message.restored && saysItAnew(message.state, this.received.get(subject)?.message.state);
    const state = withFactsOf(message.state, this.presentStateOf(message));
    const isRemote = !this.reports.get(message.nodeId);
    this.received.delete(subject);
    this.received.set(subject, { message: { ...message, state }, isFresh, isRemote, seenAtMs: this.clock.nowMs() });
    if (this.received.size > MOST_SUBJECTS) this.received.delete([...this.received.keys()][0]);
  }

  /** Forgets those that `isWired`, since they are now followed without messages. */
  observe(isWired: (message: AlertMessage) => boolean): Observation[] {
    const observations: Observation[] = [];
    for (const [subject, received] of this.received) {
      const known = isWired(received.message) ? undefined : this.stateOf(received);
      const { name, source } = received.message;
      if (known) observations.push({ subject, name, source, isFresh: received.isFresh, ...known });
      else this.received.delete(subject);
      received.isFresh = false;
    }
    return observations;
  }

  /** Undefined for an alert whose end the flow has filtered out. */
  private stateOf(received: Received): Pick<Observation, "state" | "presentText"> | undefined {
    const { message } = received;
    const { state } = message;
    if (!state.stands) return { state };
    const present = this.presentStateOf(message);
    if (present?.stands) {
      // It has changed while the notify node was not running, or an urgent leak has eased, which sends no message.
      const wasMissed = received.seenAtMs === undefined && present.key !== state.key;
      if (wasMissed || (state.severity === "urgent" && present.severity !== "urgent")) message.state = present;
      received.seenAtMs ??= this.clock.nowMs();
      if (message.state === present) return { state: present };
      return { state: { ...state, reminders: present.reminders }, presentText: present.text };
    }
    if (present && received.seenAtMs === undefined) {
      message.state = present;
      return { state: present };
    }
    if (present && this.clock.nowMs() - received.seenAtMs! > BELIEVED_MS) return undefined;
    return { state: { ...state, reminders: received.isRemote ? state.reminders : undefined } };
  }

  private presentStateOf({ nodeId, state }: AlertMessage): AlertState | undefined {
    const states = this.reports.get(nodeId)?.alerts().states;
    return states?.find(({ id }) => id === state.id);
  }
}

/** A level is sent again when Kp confirms it, and a fault that returns at once is still the same one. */
function saysItAnew({ id }: AlertState, before: AlertState | undefined): boolean {
  if (id === "aurora" || id === "valve") return before === undefined;
  return id !== "sensor" || before?.stands !== false;
}

/** A leak keeps its message's text, which the flow may have reworded. An aurora's message is not worded for a phone. */
function withFactsOf(state: AlertState, present: AlertState | undefined): AlertState {
  if (!state.stands || !present?.stands) return state;
  const leak: Standing = { ...state, key: present.key };
  if (state.id === "leak") return leak;
  return state.key === present.key ? present : state;
}
