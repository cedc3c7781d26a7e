import type { Properties } from "../../../lib/settings/schema";
import type { EditorNode } from "./red";

/** Changes a config node, and returns the event that undoes that. */
export function changeSensor(sensor: EditorNode, changes: Properties): object {
  const before = Object.fromEntries(Object.keys(changes).map((name) => [name, sensor[name]]));
  const event = { t: "edit", node: sensor, changes: before, changed: sensor.changed, dirty: RED.nodes.dirty() };
  Object.assign(sensor, changes, { changed: true, dirty: true });
  return event;
}

/** Edits a config node as its own dialog would, so that Undo and Deploy see the change. */
export function editSensor(sensor: EditorNode, changes: Properties): void {
  RED.history.push(changeSensor(sensor, changes));
  RED.nodes.dirty(true);
}
