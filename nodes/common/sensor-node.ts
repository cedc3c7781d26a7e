import type { Node, NodeAPI, NodeDef } from "node-red";
import { systemClock } from "../../lib/clock";
import { asRm3100Error, Rm3100Error } from "../../lib/errors";
import { migrate } from "../../lib/settings/migrations";
import type { Properties } from "../../lib/settings/schema";
import { Announcer } from "../../lib/state/announcer";
import { type FaultNotice, FaultNotices } from "../../lib/state/fault-notices";
import { type NodeState } from "../../lib/state/store";
import { type ConfigNode, configNodeOf } from "./config-node";
import { Context, type Message, type Send, topicOf } from "./context";
import { savedState } from "./saved-state";
import { onFlowsStarted } from "./startup";
import { StatusLine } from "./status";

/** What makes one type of node. */
export interface Behaviour {
  /** Joins the sensor. */
  start(): void;
  input?(msg: Message, send: Send): Promise<void> | void;
  /** Answers a question from the node's dialog. */
  answer?(question: Properties): object;
  /** Leaves the sensor. `removed`: the node is deleted or disabled, so no new run follows. */
  close(removed: boolean): Promise<void>;
}

export interface SensorNode extends Node {
  answer?(question: Properties): object | undefined;
}

/** The fault that a node sends when it cannot start, besides its error. */
export type Refusal = (notice: FaultNotice, topic: string, properties: Properties) => (Message | null)[];

type Build = (context: Context, config: ConfigNode) => Behaviour;

/** A node's life on one instance of its config node. One that cannot be built shows why, and refuses its input. */
class Run {
  readonly config: ConfigNode | undefined;
  private readonly status: StatusLine;
  private readonly state: NodeState;
  readonly behaviour: Behaviour;
  private readonly topic: string;
  private started = false;

  constructor(
    private readonly RED: NodeAPI,
    private readonly node: Node,
    private readonly properties: Properties,
    build: Build,
    refusal: Refusal | undefined,
  ) {
    const config = (this.config = configNodeOf(RED, properties.sensor));
    const sensor = config?.sensor;
    this.topic = topicOf(properties, sensor);
    this.status = new StatusLine(node);
    this.state = savedState(RED).open(node);
    try {
      if (!config || !sensor) {
        throw (
          config?.problem ??
          new Rm3100Error("RM3100_SETTINGS", "sensor is not chosen. Open the node, and pick or add a sensor.")
        );
      }
      this.status.source = sensor.settings.interface;
      this.behaviour = build(new Context(node, migrate(properties), sensor, this.status, this.state), config);
    } catch (error) {
      this.behaviour = this.refusing(asRm3100Error(error, "RM3100_SETTINGS"), refusal);
    }
  }

  start(): void {
    if (this.started) return;
    this.started = true;
    savedState(this.RED).reporters.set(this.node.id, (error) => this.node.error(error, { topic: this.topic }));
    this.behaviour.start();
  }

  async input(msg: Message, send: Send): Promise<void> {
    this.start();
    await this.behaviour.input?.(msg, send);
  }

  async close(removed: boolean): Promise<void> {
    this.started = true;
    savedState(this.RED).reporters.delete(this.node.id);
    await Promise.allSettled([this.behaviour.close(removed), this.state.close()]);
    this.status.close();
  }

  private refusing(error: Rm3100Error, refusal: Refusal | undefined): Behaviour {
    const { node, topic, properties } = this;
    const announcer = refusal && new Announcer(this.state, systemClock);
    return {
      start: () => {
        this.status.fault(error);
        node.error(error, { topic });
        if (announcer)
          new FaultNotices(announcer, (notice) => node.send(refusal(notice, topic, properties))).update(error);
      },
      input: () => Promise.reject(error),
      close: () => Promise.resolve(announcer?.close()),
    };
  }
}

/** Registers a node that uses a sensor. */
export function registerSensorNode(RED: NodeAPI, type: string, build: Build, refusal?: Refusal): void {
  RED.nodes.registerType(type, function (this: SensorNode, definition: NodeDef) {
    RED.nodes.createNode(this, definition);
    const properties = definition as NodeDef & Properties;
    const newRun = (): Run => new Run(RED, this, properties, build, refusal);
    let run = newRun();
    let changing: Promise<void> | undefined;
    let closed = false;

    // Node-RED can restart a config node without the nodes of a subflow that got it as a property.
    const stopFollowing = onFlowsStarted(RED, () => {
      if (run.config === configNodeOf(RED, properties.sensor)) return run.start();
      changing ??= run.close(false).then(() => {
        changing = undefined;
        if (!closed) (run = newRun()).start();
      });
    });
    this.answer = (question) => run.behaviour.answer?.(question);
    this.on("input", (msg, send, done) => {
      const handle = (): Promise<void> => run.input(msg, send);
      (changing?.then(handle) ?? handle()).then(() => done(), done);
    });
    this.on("close", (removed: boolean, done: () => void) => {
      closed = true;
      stopFollowing();
      void (changing ?? run.close(removed)).then(() => done());
    });
  });
}
