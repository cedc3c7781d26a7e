// Reads the typed facts in a message. A detector's own sentence is passed on whole, or not at all.
import { type ErrorCode, Rm3100Error } from "../errors";
import type { AlertState } from "../report/alerts";
import * as sentences from "../report/sentences";
import { LEAK_REASONS, LEVELS, type Report, VALVE_PHASES } from "../report/types";
import { type Notification, textOf, titleOf } from "./notification";

type Loose = Partial<Record<string, unknown>>;

/** A message that says that an alert begins, changes or ends. */
export interface AlertMessage {
  /** The detector's id, or else its name. */
  nodeId: string;
  name: string;
  source?: string;
  state: AlertState;
  /** It repeats what was sent before a deploy or restart. */
  restored: boolean;
}

export interface EventMessage {
  event: Notification;
  /** It is about a vehicle that went out. */
  isDeparture?: boolean;
}

const objectOf = (value: unknown): Loose | undefined => (typeof value === "object" && value ? value : undefined);
const stringOf = (value: unknown): string => (typeof value === "string" ? value : "");

function eventOf(name: string, text: string, source?: string): Notification {
  return { title: titleOf(name), text: textOf(text, source), kind: "event", severity: "news", priority: 0 };
}

function plainEvent({ payload, topic }: Loose): EventMessage {
  if (typeof payload !== "string" || payload.trim() === "")
    throw new Rm3100Error(
      "RM3100_SETTINGS",
      "msg.payload must be text, unless the message is from an alarm, meter or geomag node.",
    );
  return { event: eventOf(stringOf(topic) || "Node-RED", payload) };
}

/** Undefined for a message that is not a detector's. */
function detailsIn(msg: Loose): Loose | undefined {
  const payload = objectOf(msg.payload);
  const isFromDetector = objectOf(msg.rm3100) ?? payload?.level;
  return (
    objectOf(msg.alarm ?? msg.meter ?? msg.geomag ?? (objectOf(msg.rm3100) && msg.valve)) ??
    (isFromDetector ? payload : undefined)
  );
}

/** A detector in another Node-RED has no report here. Its name is the label that its messages' `text` starts with. */
function remoteName({ text }: Loose, { topic }: Loose): string {
  return /^(.+?): /.exec(stringOf(text).slice(0, 200))?.[1] ?? (stringOf(topic) || "RM3100");
}

/** An alarm in another Node-RED has no report, so its purpose is guessed. */
function purposeOf(details: Loose, report: Report | undefined): "driveway" | "parking" | "other" {
  return (report?.kind === "alarm" && report.purpose) || (details.mode === "baseline" ? "driveway" : "other");
}

/** A vehicle is one message. If its direction can be known, that is the one which says that it has passed. */
function isVehicleMessage(details: Loose, report: Report | undefined): boolean {
  const knowsDirection = report?.kind === "alarm" && report.knowsDirection;
  return details.state === (knowsDirection ? "cleared" : "raised") && details.restored !== true;
}

function auroraStateIn({ level, confirmed, text }: Loose, name: string): AlertState | undefined {
  const known = LEVELS.find((each) => each === level);
  if (!known || stringOf(text) === "") return undefined;
  if (known === "green") return sentences.named(name, sentences.NO_AURORA);
  return confirmed === false ? undefined : sentences.auroraAlert(known, stringOf(text));
}

function stateIn(msg: Loose, details: Loose, name: string, report: Report | undefined): AlertState | undefined {
  const phase = msg.valve === details && VALVE_PHASES.find((each) => each === details.state);
  if (phase) return sentences.valveState(phase, stringOf(details.text));
  const reason = LEAK_REASONS.find((each) => each === details.reason);
  switch (details.state ?? details.event) {
    case "fault":
      return sentences.named(
        name,
        sentences.sensorAlert(stringOf(details.code) as ErrorCode, msg.meter ? "water" : undefined),
      );
    case "recovered":
      return sentences.named(name, sentences.SENSOR_WORKS);
    case "raised":
    case "cleared":
      return sentences.named(name, sentences.alarmState(purposeOf(details, report), details.state === "raised"));
    case "leak":
      return sentences.leakAlert(reason, reason ?? "leak", stringOf(details.text));
    case "leak-ended":
      return { stands: false, id: "leak", text: stringOf(details.text) };
    default:
      return auroraStateIn(details, name);
  }
}

/** Undefined for a detector's message that is of no interest to a person, such as a reading. It throws for one that is not text. */
export function readMessage(
  msg: Loose,
  reportOf: (nodeId: string) => Report | undefined,
): AlertMessage | EventMessage | undefined {
  const details = detailsIn(msg);
  if (!details) return plainEvent(msg);
  const origin = objectOf(msg.rm3100) ?? {};
  const [nodeId, source] = [origin.node, origin.source].map(stringOf);
  const report = reportOf(nodeId);
  const name = titleOf(report?.name ?? remoteName(details, msg));
  const state = stateIn(msg, details, name, report);
  if (state?.id !== "alarm" || purposeOf(details, report) !== "driveway")
    return state && { nodeId: nodeId || name, name, source, state, restored: details.restored === true };
  if (!isVehicleMessage(details, report)) return undefined;
  const text = `${name}: ${sentences.vehicleSentence(details.direction)}`;
  return { event: eventOf(name, text, source), isDeparture: details.direction === "out" };
}
