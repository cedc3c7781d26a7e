import type { Node, NodeMessageInFlow } from "node-red";
import { quote, Rm3100Error } from "../../lib/errors";
import type { NodeAlerts } from "../../lib/report/node-alerts";
import { sharedReports } from "../../lib/report/register";
import type { EventReport, Report, ReportBase, ReportKind, States } from "../../lib/report/types";
import { originOf } from "../../lib/sensor/message";
import type { Sensor } from "../../lib/sensor/sensor";
import type { SensorState } from "../../lib/sensor/sources/source";
import type { Properties } from "../../lib/settings/schema";
import type { NodeState } from "../../lib/state/node-state";
import { type Trace } from "../../lib/trace";
import type { StatusLine } from "./status";
import { tracerFor } from "./tracer";

export type Message = Partial<NodeMessageInFlow> & Properties;
export type Send = (messages: (Message | null)[]) => void;

/** What every node is given. */
export class Context {
  readonly topic: string;
  private outage: Rm3100Error | undefined;

  constructor(
    readonly node: Node,
    readonly properties: Properties,
    readonly sensor: Sensor,
    readonly status: StatusLine,
    readonly state: NodeState,
    /** Undefined if Node-RED may not write there. */
    readonly userDir: string | undefined,
    private readonly alerts: NodeAlerts,
  ) {
    this.topic = topicOf(properties, sensor);
  }

  get name(): string {
    return this.node.name || this.topic;
  }

  /** The start of a message that carries no sample. */
  message(payload: unknown, timestamp = Date.now()): Message {
    return { topic: this.topic, payload, timestamp, rm3100: { ...originOf(this.sensor), node: this.node.id } };
  }

  /** Tells the nodes that follow this one's report of a change that matters. */
  reportChanged(event?: EventReport): void {
    this.alerts.list();
    sharedReports.changed(this.node.id, event);
  }

  /** The node's whole present state. */
  reportOf<Kind extends ReportKind>(kind: Kind, state: States[Kind]): Report<Kind> {
    const { state: sensor, settings } = this.sensor;
    const alerts = this.alerts.list();
    const code = alerts.find(({ id }) => id === "sensor")?.code;
    const health = sensor.phase === "connecting" ? "starting" : "ok";
    const base: ReportBase = {
      name: this.name,
      health: code ? "fault" : health,
      sensor: sensor.phase,
      source: settings.interface,
      alerts,
    };
    return Object.assign({ kind }, base, code && { code }, state);
  }

  /** Undefined unless the node's `trace` property is on. */
  tracer({ trace }: { trace: boolean }): Trace {
    return trace ? tracerFor(this.node, this.sensor) : undefined;
  }

  /** Reaches Catch nodes. */
  report(error: Rm3100Error): void {
    this.node.error(error, { topic: this.topic });
  }

  /** For a command that has taken effect, but will bring no data until the outage ends. */
  failInOutage(): void {
    if (this.sensor.state.phase === "fault") throw this.sensor.state.error;
  }

  /** Shows the sensor's state, and reports an outage once. A node that waits for input only logs it, since each input fails by itself. */
  showState(state: SensorState, listening: boolean, readyText = "ready"): void {
    const before = this.outage;
    this.reportChanged();
    this.outage = state.phase === "fault" ? state.error : undefined;
    if (state.phase !== "fault") {
      if (state.phase === "ready") this.status.live(() => ["green", readyText]);
      else this.status.state(state.phase === "finished" ? "grey" : "yellow", state.phase);
      if (before) this.node.log(`The sensor works again, after ${before.code}.`);
      return;
    }
    this.status.fault(state.error);
    if (before) this.node.log(`The outage goes on, now as ${String(state.error)}`);
    else if (listening) this.report(state.error);
    else this.node.error(state.error);
  }
}

export function topicOf({ topic }: Properties, sensor: Sensor | undefined): string {
  return (typeof topic === "string" || typeof topic === "number" ? String(topic) : "") || (sensor?.label ?? "rm3100");
}

/** The message's command, if it has one. */
export function commandOf<const T extends string>(msg: Message, known: readonly T[]): T | undefined {
  const { command } = msg;
  if (command === undefined || command === null || command === "" || known.includes(command as T))
    return (command || undefined) as T;
  throw new Rm3100Error("RM3100_SETTINGS", `msg.command must be one of ${known.join(", ")}, not ${quote(command)}.`);
}
