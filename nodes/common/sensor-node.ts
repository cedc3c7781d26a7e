import type { Node, NodeAPI, NodeDef, NodeMessageInFlow } from "node-red";
import { asRm3100Error, quote, Rm3100Error } from "../../lib/errors";
import { originOf } from "../../lib/sensor/message";
import type { Sensor } from "../../lib/sensor/sensor";
import type { SensorState } from "../../lib/sensor/sources/source";
import { migrate } from "../../lib/settings/migrations";
import type { Properties } from "../../lib/settings/schema";
import { afterFlowsStart } from "./startup";
import { StatusLine } from "./status";

export type Message = Partial<NodeMessageInFlow> & Properties;
export type Send = (messages: (Message | null)[]) => void;
export type Definition = NodeDef & Properties;

/** A config node has a sensor, or the reason why it has none. */
export interface ConfigNode extends Node {
  sensor?: Sensor;
  problem?: Rm3100Error;
}

/** What makes one type of node. */
export interface Behaviour {
  /** Joins the sensor. */
  start(): void;
  input?(msg: Message, send: Send): Promise<void> | void;
  /** Leaves the sensor. */
  close(): Promise<void>;
}

/** What every node is given. */
export class Context {
  readonly topic: string;
  private inOutage = false;

  constructor(
    readonly node: Node,
    readonly properties: Properties,
    readonly sensor: Sensor,
    readonly status: StatusLine,
  ) {
    this.topic = topicOf(properties, sensor);
  }

  /** The start of a message that carries no sample. */
  message(payload: unknown, timestamp = Date.now()): Message {
    return { topic: this.topic, payload, timestamp, rm3100: originOf(this.sensor) };
  }

  /** Reaches Catch nodes. */
  report(error: Rm3100Error): void {
    this.node.error(error, { topic: this.topic });
  }

  /**
   * Shows the sensor's state, and reports an outage once. A node that waits for input only logs it, since each input
   * fails by itself. Returns whether an outage began or ended.
   */
  showState(state: SensorState, listening: boolean, readyText = "ready"): "began" | "ended" | undefined {
    const was = this.inOutage;
    this.inOutage = state.phase === "fault";
    if (state.phase !== "fault") {
      if (state.phase === "ready") this.status.live(() => ["green", readyText]);
      else this.status.state(state.phase === "finished" ? "grey" : "yellow", state.phase);
      return was ? "ended" : undefined;
    }
    this.status.fault(state.error);
    if (was) return undefined;
    if (listening) this.report(state.error);
    else this.node.error(state.error);
    return "began";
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

function sensorOf(RED: NodeAPI, id: unknown): Sensor {
  const config = typeof id === "string" ? (RED.nodes.getNode(id) as ConfigNode | null) : null;
  if (config?.sensor) return config.sensor;
  throw (
    config?.problem ??
    new Rm3100Error("RM3100_SETTINGS", "sensor is not chosen. Open the node, and pick or add a sensor.")
  );
}

/** What a node that cannot start sends, besides its error. */
export type Refusal = (error: Rm3100Error, topic: string) => (Message | null)[];

/** Registers a node that uses a sensor. One that cannot be built still loads, shows why, and refuses its input. */
export function registerSensorNode(
  RED: NodeAPI,
  type: string,
  build: (context: Context) => Behaviour,
  refusal?: Refusal,
): void {
  RED.nodes.registerType(type, function (this: Node, definition: NodeDef) {
    RED.nodes.createNode(this, definition);
    const properties = definition as Definition;
    const status = new StatusLine(this);
    let sensor: Sensor | undefined;
    let behaviour: Behaviour;
    try {
      sensor = sensorOf(RED, properties.sensor);
      status.source = sensor.settings.interface;
      behaviour = build(new Context(this, migrate(properties), sensor, status));
    } catch (thrown) {
      const error = asRm3100Error(thrown, "RM3100_SETTINGS");
      const topic = topicOf(properties, sensor);
      behaviour = {
        start: () => {
          status.fault(error);
          this.error(error, { topic });
          if (refusal) this.send(refusal(error, topic));
        },
        input: () => Promise.reject(error),
        close: () => Promise.resolve(),
      };
    }

    let started = false;
    const start = (): void => {
      if (started) return;
      started = true;
      behaviour.start();
    };
    const cancelStart = afterFlowsStart(RED, start);
    this.on("input", (msg, send, done) => {
      const handle = async (): Promise<void> => {
        start();
        await behaviour.input?.(msg, send);
      };
      handle().then(() => done(), done);
    });
    this.on("close", (done: () => void) => {
      started = true;
      cancelStart();
      const closed = (): void => {
        status.close();
        done();
      };
      behaviour.close().then(closed, closed);
    });
  });
}
