import type { Node, NodeAPI } from "node-red";
import { systemClock } from "../../lib/clock";
import { asRm3100Error, Rm3100Error } from "../../lib/errors";
import { type Findings, NodeAlerts } from "../../lib/report/node-alerts";
import { sharedReports } from "../../lib/report/register";
import { type Report, REPORT_KINDS, type ReportKind, stoppedReport } from "../../lib/report/types";
import type { SensorState } from "../../lib/sensor/sources/source";
import type { SensorUser } from "../../lib/sensor/user";
import { migrate } from "../../lib/settings/migrations";
import type { Properties } from "../../lib/settings/schema";
import { PersistentNotifier, withNotified } from "../../lib/state/notifier";
import { type FaultNotice, FaultNotices, SENSOR_FAULT } from "../../lib/state/fault-notices";
import type { OpenOptions, OpenState } from "../../lib/state/store";
import { type ConfigNode, configNodeOf } from "./config-node";
import { Context, type Message, type Send, topicOf } from "./context";
import { writableUserDir } from "./paths";
import { savedState } from "./saved-state";
import { StatusLine } from "./status";

/** What a node does while it runs. */
export interface Behaviour {
  /** Joins the sensor. */
  start(): void;
  input?(msg: Message, send: Send): Promise<void> | void;
  /** Answers a question from the node's dialog. */
  answer?(question: Properties): object;
  /** Its whole present state, for other nodes. */
  report?(): Report;
  /** Its own alerts. */
  findings?(): Findings;
  /** Leaves the sensor. `removed`: the node is deleted or disabled, so no new run follows. */
  close(removed: boolean): Promise<void>;
  /** It saves state through its config node, so its status also shows when that fails. */
  savesThroughConfig?: boolean;
}

/** The fault that a node sends when it cannot start, besides its error. */
export type Refusal = (notice: FaultNotice, topic: string, properties: Properties) => (Message | null)[];

/** What makes one type of node. */
export interface NodeKind {
  build(this: void, context: Context, config: ConfigNode): Behaviour;
  refusal?: Refusal;
  /** A new node takes over the state of a deleted one on its sensor only if they agree in this. */
  variant?(properties: Properties): string;
  variantIn?: OpenOptions["variantIn"];
}

/**
 * A node's life on one instance of its config node, and one reading of its saved state. One that cannot be built shows
 * why, and refuses its input.
 */
export class Run {
  readonly config: ConfigNode | undefined;
  readonly behaviour: Behaviour;
  private readonly status: StatusLine;
  private readonly state: OpenState;
  private readonly topic: string;
  private readonly alerts: NodeAlerts;
  /** False for a node that could not be built. */
  private joinsSensor = false;
  private started = false;
  isClosed = false;
  private closing: Promise<void> | undefined;
  private sensorPhase: SensorState["phase"] = "connecting";
  private stopOffering: (() => void) | undefined;
  private stopWatching: (() => void) | undefined;
  /** It joins the sensor before the behaviour does, and so hears of each change first. */
  private readonly observer: SensorUser = { onState: (state) => this.onSensorState(state) };

  /**
   * `outdated` is called when the sensor becomes free, and the Node-RED that had it has saved newer state for this node.
   * `faultSent`: the run before this one sent a sensor fault, which that state does not know of.
   */
  constructor(
    private readonly RED: NodeAPI,
    private readonly node: Node,
    private readonly properties: Properties,
    kind: NodeKind,
    private readonly outdated: (faultSent: boolean) => void,
    faultSent = false,
  ) {
    const config = configNodeOf(RED, properties.sensor);
    const sensor = config?.sensor;
    this.config = config;
    this.topic = topicOf(properties, sensor);
    this.status = new StatusLine(node);
    this.state = savedState(RED).open(node, sensor, {
      variant: kind.variant?.(properties),
      variantIn: kind.variantIn,
      hasSensor: () => this.sensorPhase === "ready",
    });
    this.alerts = new NodeAlerts(
      {
        name: node.name || this.topic,
        sensor: () => (this.joinsSensor ? sensor : undefined),
        findings: () => this.behaviour.findings?.() ?? { states: [] },
        cannotSave: () => savedState(RED).store.failing,
      },
      systemClock,
    );
    try {
      if (!config || !sensor) throw config?.problem ?? noSensor();
      this.status.source = sensor.settings.interface;
      const state = faultSent ? withNotified(this.state, SENSOR_FAULT, true) : this.state;
      const userDir = writableUserDir(RED);
      const context = new Context(node, migrate(properties), sensor, this.status, state, userDir, this.alerts);
      this.behaviour = kind.build(context, config);
      this.joinsSensor = true;
    } catch (error) {
      this.behaviour = this.refusing(asRm3100Error(error, "RM3100_SETTINGS"), kind.refusal);
    }
  }

  start(): void {
    if (this.started || this.isClosed) return;
    this.started = true;
    const { node, behaviour } = this;
    const saved = savedState(this.RED);
    const savesState = saved.tracks(node.id) || behaviour.savesThroughConfig === true;
    this.stopWatching = saved.watch(node.id, {
      report: (error) => node.error(error, { topic: this.topic }),
      showUnsaved: (unsaved) => {
        this.status.showUnsaved(unsaved && savesState);
        this.alerts.list();
        sharedReports.changed(node.id);
      },
    });
    if (this.joinsSensor) this.config?.sensor?.join(this.observer);
    // Joining may already have shown that the state is outdated, and closed this run.
    if (!this.isClosed) behaviour.start();
    if (!this.isClosed) this.offerReport();
  }

  async input(msg: Message, send: Send): Promise<void> {
    this.start();
    await this.behaviour.input?.(msg, send);
  }

  close(removed: boolean): Promise<void> {
    this.closing ??= this.end(removed);
    return this.closing;
  }

  private async end(removed: boolean): Promise<void> {
    this.isClosed = true;
    this.stopWatching?.();
    this.stopOffering?.();
    await Promise.allSettled([
      this.behaviour.close(removed),
      this.state.close(),
      this.config?.sensor?.leave(this.observer),
    ]);
    this.status.close();
  }

  private offerReport(): void {
    const { node, behaviour } = this;
    const kind = REPORT_KINDS.find((each) => node.type === `rm3100-${each}`);
    if (kind)
      this.stopOffering = sharedReports.add({
        id: node.id,
        kind,
        report: () => behaviour.report!(),
        alerts: () => this.alerts.set,
        replaces: this.state.takenOverFrom,
        receive: (msg) => node.receive(msg),
      });
  }

  private onSensorState({ phase }: SensorState): void {
    if (phase === "ready" && this.state.isOutdated()) this.outdated(this.sensorPhase === "fault");
    else this.sensorPhase = phase;
  }

  private refusing(error: Rm3100Error, refusal: Refusal | undefined): Behaviour {
    const { node, topic, properties } = this;
    const kind = node.type.replace("rm3100-", "") as ReportKind;
    const notifier = refusal && new PersistentNotifier(this.state, systemClock);
    return {
      start: () => {
        this.status.fault(error);
        node.error(error, { topic });
        const fromHere = (msg: Message | null): Message | null => msg && { ...msg, rm3100: { node: node.id } };
        if (notifier)
          new FaultNotices(notifier, (notice) => node.send(refusal(notice, topic, properties).map(fromHere))).update(
            error,
          );
      },
      report: () => stoppedReport(kind, node.name || topic, error.code, this.alerts.list()),
      findings: () => ({ states: [], fault: error }),
      input: () => Promise.reject(error),
      close: () => Promise.resolve(notifier?.close()),
    };
  }
}

function noSensor(): Rm3100Error {
  return new Rm3100Error("RM3100_SETTINGS", "sensor is not chosen. Open the node, and pick or add a sensor.");
}
