import { changesForMerge, COMPARED, type Side } from "../../../lib/sensor/merge";
import { chipNameOf, sensorSchema } from "../../../lib/sensor/settings";
import type { Properties } from "../../../lib/settings/schema";
import { SENSORS_MERGED } from "../../common/editor/definition";
import { examineInEditor } from "../../common/editor/dialog";
import { changeSensor } from "../../common/editor/edit-sensor";
import { line, smallButton } from "../../common/editor/elements";
import type { EditorNode } from "../../common/editor/red";
import type { SensorDialog } from "./sampling";

const PLACE = /^(interface|i2c|spiBus|spiChipSelect|usbPort)/;

function chipOf(properties: Properties): string | undefined {
  const { settings, variables, problems } = examineInEditor(sensorSchema, properties);
  const unknown = [...variables, ...problems.map(({ field }) => field)].some((name) => PLACE.test(name));
  return unknown ? undefined : chipNameOf(settings);
}

/** Moves a node to another sensor, and returns how to undo that. A subflow has its sensor among its variables. */
function move(user: EditorNode, from: string, to: string): object {
  const { changed, sensor } = user;
  const env = user.env as { value: unknown }[] | undefined;
  RED.nodes.updateConfigNodeUsers(user, { action: "remove" });
  if (sensor === from) user.sensor = to;
  else user.env = env?.map((variable) => (variable.value === from ? { ...variable, value: to } : variable));
  Object.assign(user, { changed: true, dirty: true });
  RED.nodes.updateConfigNodeUsers(user);
  RED.editor.validateNode(user);
  return { t: "edit", node: user, changes: sensor === from ? { sensor } : { env }, changed };
}

function sideOf(sensor: EditorNode, properties: Properties): Side {
  const hasMeter = sensor.users?.some(({ type }) => type === "rm3100-meter") ?? false;
  return { settings: examineInEditor(sensorSchema, properties).settings, hasMeter };
}

/** A line for each setting in which the two differ, which says what a merge does with it. */
function differences(node: EditorNode, kept: Side, given: Side, changes: Properties): JQuery[] {
  const shown = (value: string | number | boolean | undefined): string =>
    typeof value === "boolean" ? node._(value ? "twin.on" : "twin.off") : String(value ?? node._("twin.blank"));
  return COMPARED.filter(
    (name) => given.settings[name] !== undefined && given.settings[name] !== kept.settings[name],
  ).map((name) =>
    line(
      node._(name in changes ? "twin.changes" : "twin.stays", {
        name,
        from: shown(kept.settings[name]),
        to: shown(given.settings[name]),
      }),
    ),
  );
}

function merge(node: EditorNode, twin: EditorNode, changes: Properties): void {
  $("#node-config-dialog-cancel").trigger("click");
  if (RED.nodes.node(node.id)) {
    const dirty = RED.nodes.dirty();
    const events = [...(node.users ?? [])].map((user) => move(user, node.id, twin.id));
    if (Object.keys(changes).length > 0) events.push(changeSensor(twin, changes));
    RED.nodes.remove(node.id);
    RED.history.push({ t: "multi", events: [...events, { t: "delete", nodes: [node] }], dirty });
    RED.nodes.dirty(true);
    RED.view.redraw(true);
  }
  $(document).trigger(SENSORS_MERGED, [node.id, twin.id]);
}

/** Notices that another config node has this chip, and offers to use that one in its place. */
export function addTwinCheck(dialog: SensorDialog): void {
  const { node } = dialog;
  let shown: string | undefined;
  dialog.onChange(() => {
    const chip = chipOf(dialog.values);
    const twins: EditorNode[] = [];
    RED.nodes.eachConfig((other) => {
      if (chip && other.type === "rm3100-config" && other.id !== node.id && !other.d && chipOf(other) === chip)
        twins.push(other);
    });
    const twin = twins.sort((a, b) => b.users!.length - a.users!.length).at(0);
    const given = sideOf(node, dialog.values);
    const contents = JSON.stringify([twin?.id, COMPARED.map((name) => given.settings[name])]);
    if (contents === shown) return;
    shown = contents;
    const panel = $("#rm3100-twin").empty();
    if (!twin) return;
    const name = RED.utils.getNodeLabel(twin);
    panel.append(
      line(
        node._("twin.text").replace("NAME", () => name),
        "bad",
      ),
    );
    // One that belongs to a single flow cannot serve the nodes of others.
    if (twin.z && !node.users?.every(({ z }) => z === twin.z)) return;
    const kept = sideOf(twin, twin);
    const changes = changesForMerge(kept, given);
    panel.append(
      differences(node, kept, given, changes),
      smallButton(node._("twin.merge"), () => merge(node, twin, changes)),
    );
  });
}
