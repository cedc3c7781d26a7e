import type { Properties } from "../../../lib/settings/schema";
import { changeSensor } from "./edit-sensor";
import type { EditorNode } from "./red";

/** The topic that the MicroPython program publishes to, as it comes. */
const TOPIC = "rm3100/sensor/readings";
const GRID = { left: 140, across: 240, down: 80 };

/** The node that brings each kind of sender's messages. Its port or broker is left for the owner to choose. */
const SOURCES = {
  serial: { type: "serial in", serial: "" },
  mqtt: { type: "mqtt in", topic: TOPIC, qos: "0", datatype: "utf8", broker: "", inputs: 0 },
};

export type SenderKind = keyof typeof SOURCES;

/**
 * Has a sensor take its readings from the flow, and adds the nodes for that below those of a tab. Returns false if the
 * source's type is not installed, so that only the input node was added.
 */
export function addSender(sensor: EditorNode, z: unknown, kind: SenderKind): boolean {
  let y = 0;
  RED.nodes.eachNode((node) => {
    if (node.z === z) y = Math.max(y, Number(node.y) + GRID.down);
  });
  const input = {
    id: RED.nodes.id(),
    type: "rm3100-input",
    z,
    sensor: sensor.id,
    x: GRID.left + GRID.across,
    y,
    wires: [],
  };
  const source = { ...SOURCES[kind], id: RED.nodes.id(), z, x: GRID.left, y, wires: [[input.id]] };
  const isInstalled = Boolean(RED.nodes.getType(source.type));
  const added: Properties[] = isInstalled ? [source, input] : [input];
  const dirty = RED.nodes.dirty();
  const edit = changeSensor(sensor, { interface: "flow" });
  const { nodes, links } = RED.nodes.import(added);
  for (const node of nodes) RED.editor.validateNode(Object.assign(node, { changed: true }));
  RED.history.push({ t: "multi", events: [edit, { t: "add", nodes: nodes.map(({ id }) => id), links }], dirty });
  RED.nodes.dirty(true);
  RED.view.redraw(true);
  return isInstalled;
}
