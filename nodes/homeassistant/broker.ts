import type { Node, NodeAPI, NodeStatus } from "node-red";
import { Rm3100Error } from "../../lib/errors";
import type { Presence } from "../../lib/home-assistant/discovery";
import type { Link } from "../../lib/home-assistant/publisher";

interface Announcement {
  topic?: string;
  payload?: unknown;
  retain?: boolean;
}

/** What core's own MQTT nodes use of an `mqtt-broker`. It is the same in Node-RED 4 and 5, but is not a documented API. */
interface CoreBroker {
  connected: boolean;
  birthMessage?: Announcement;
  options?: { will?: Announcement };
  register(user: object): void;
  deregister(user: object, done: () => void, disconnectsIfLast: boolean): void;
  publish(msg: object, done: () => void): void;
  subscribe(topic: string, options: object, callback: Received, ref: string): void;
  unsubscribe(topic: string, ref: string, forGood: boolean): void;
}

type Received = (topic: string, payload: Buffer, packet?: { retain?: boolean }) => void;

const METHODS = ["register", "deregister", "publish", "subscribe", "unsubscribe"] as const;

export interface BrokerEvents {
  connection(isConnected: boolean): void;
  message(topic: string, payload: string, isRetained: boolean): void;
}

/** One node's use of core's broker node. */
export class BrokerLink implements Link {
  private readonly broker: CoreBroker;
  private open: { user: object; topics: string[] } | undefined;

  constructor(
    RED: NodeAPI,
    private readonly node: Node,
    brokerId: string,
  ) {
    const found = RED.nodes.getNode(brokerId) as (Node & Partial<CoreBroker>) | null;
    if (found?.type !== "mqtt-broker")
      throw new Rm3100Error(
        "RM3100_SETTINGS",
        "broker is not a running MQTT broker node. Open this node, and choose one.",
      );
    const missing = METHODS.filter((name) => typeof found[name] !== "function");
    if (missing.length > 0)
      throw new Rm3100Error(
        "RM3100_SETTINGS",
        `This Node-RED's MQTT broker node lacks ${missing.join(" and ")}, which this node needs. Update node-red-contrib-rm3100.`,
      );
    this.broker = found as CoreBroker;
  }

  get isConnected(): boolean {
    return this.broker.connected;
  }

  /** A connection has one last will, which is the broker node's. It serves if the owner has set it up with a birth message. */
  get presence(): Presence | undefined {
    const { birthMessage: birth, options: { will } = {} } = this.broker;
    if (!birth?.topic || birth.topic !== will?.topic || !birth.retain || !will.retain || birth.payload === will.payload)
      return undefined;
    return {
      topic: birth.topic,
      payload_available: String(birth.payload),
      payload_not_available: String(will.payload),
    };
  }

  connect(topics: string[], events: BrokerEvents): void {
    if (this.open) return;
    const { id } = this.node;
    // The broker tells its users of the connection by setting their status.
    const status = ({ fill }: NodeStatus): void => this.open && events.connection(fill === "green");
    this.open = { user: { id, status }, topics };
    this.broker.register(this.open.user);
    const received: Received = (topic, payload, packet) =>
      events.message(topic, String(payload), packet?.retain === true);
    // `rap` makes MQTT 5 mark a retained message as such even when it is new.
    for (const topic of topics) this.broker.subscribe(topic, { qos: 0, rap: true }, received, id);
  }

  publish(topic: string, payload: string, delivery: "state" | "retained" | "event"): void {
    // A state that is lost is published again at the next connection.
    const options = { retain: delivery === "retained", qos: delivery === "state" ? 0 : 1 };
    this.broker.publish({ topic, payload, ...options }, () => undefined);
  }

  close(removed: boolean): Promise<void> {
    const { open, broker } = this;
    if (!open) return Promise.resolve();
    this.open = undefined;
    for (const topic of open.topics) broker.unsubscribe(topic, this.node.id, true);
    return new Promise((resolve) => broker.deregister(open.user, resolve, removed));
  }
}
