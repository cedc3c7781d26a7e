import type { Node, NodeAPI } from "node-red";
import type { KeptCalibration } from "../../lib/calibration/kept";
import type { Rm3100Error } from "../../lib/errors";
import type { Sensor } from "../../lib/sensor/sensor";

/** A config node has a sensor, or the reason why it has none. */
export interface ConfigNode extends Node {
  sensor?: Sensor;
  kept?: KeptCalibration;
  problem?: Rm3100Error;
}

export function configNodeOf(RED: NodeAPI, id: unknown): ConfigNode | undefined {
  const node = typeof id === "string" ? RED.nodes.getNode(id) : undefined;
  return node?.type === "rm3100-config" ? node : undefined;
}
