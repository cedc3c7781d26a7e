import type { ErrorCode } from "../errors";
import type { TimeSource } from "../instant";
import type { Medium } from "../volume";
import { AlertList } from "./alert-list";
import type { AlertSet, AlertState } from "./alerts";
import { named, SENSOR_WORKS, sensorAlert, storageState } from "./sentences";
import type { Alert } from "./types";

/** What a node has found. Its sentences go on from its name. */
export interface Findings {
  /** Its own alerts. */
  states: AlertState[];
  /** A fault of its own, beside any of the sensor. */
  fault?: { code: ErrorCode };
  /** It has no fault at present, but cannot yet rule one out. */
  isInDoubt?: boolean;
  /** What it measures, if it is a meter. */
  medium?: Medium;
}

export interface AlertingNode {
  name: string;
  /** Undefined if the node could not start. */
  sensor(): { state: { phase: string; error?: { code: ErrorCode } }; settings: { interface: string } } | undefined;
  findings(): Findings;
  cannotSave(): boolean;
}

/** A node's own alerts, together with those of its sensor and of the disk. */
export class NodeAlerts {
  private readonly alerts: AlertList;

  constructor(
    private readonly node: AlertingNode,
    clock: TimeSource,
  ) {
    this.alerts = new AlertList(clock);
  }

  get set(): AlertSet {
    const { node } = this;
    const sensor = node.sensor();
    const { states: own, fault: ownFault, isInDoubt, medium } = node.findings();
    const fault = sensor?.state.error ?? ownFault;
    const states = [...own, storageState(node.cannotSave())];
    if (fault) states.push(sensorAlert(fault.code, medium));
    else if (sensor?.state.phase !== "connecting" && !isInDoubt) states.push(SENSOR_WORKS);
    const { name } = node;
    return { name, source: sensor?.settings.interface, states: states.map((state) => named(name, state)) };
  }

  /** The alerts that stand, as a report has them. Call it at each change too, so that their times are right. */
  list(): Alert[] {
    return this.alerts.update(this.set.states);
  }
}
