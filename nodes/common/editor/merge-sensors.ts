import { planMerge, type Side } from "../../../lib/sensor/merge";
import { chipNameOf, sensorSchema, type SensorSettings } from "../../../lib/sensor/settings";
import { isEnvReference, type Properties } from "../../../lib/settings/schema";
import { examineInEditor } from "./dialog";
import { changeSensor } from "./edit-sensor";
import { line, smallButton, table } from "./elements";
import type { EditorNode } from "./red";
import { labelOf, sensorStrings } from "./wording";

/** A document event, with the id of a config node that was deleted and of the one that took its place. */
export const SENSORS_MERGED = "rm3100:merged";

const PLACE = /^(interface|i2c|spiBus|spiChipSelect|usbPort)/;

function chipOf(properties: Properties): string | undefined {
  const { settings, variables, problems } = examineInEditor(sensorSchema, properties);
  const unknown = [...variables, ...problems.map(({ field }) => field)].some((name) => PLACE.test(name));
  return unknown ? undefined : chipNameOf(settings);
}

/** A blank serial port means the only adapter, so it matches any port. */
export function isSameChip(a: Properties, b: Properties): boolean {
  const port = a.usbPort && b.usbPort ? {} : { usbPort: "" };
  const chip = chipOf({ ...a, ...port });
  return chip !== undefined && chip === chipOf({ ...b, ...port });
}

/** The other enabled config nodes, the most used first. */
export function otherSensors(sensor: EditorNode): EditorNode[] {
  const others: EditorNode[] = [];
  RED.nodes.eachConfig((other) => {
    if (other.type === "rm3100-config" && other.id !== sensor.id && !other.d) others.push(other);
  });
  return others.sort((a, b) => b.users!.length - a.users!.length);
}

/** A config node that belongs to a single flow cannot serve the nodes of others. */
export function canServe(kept: EditorNode, replaced: EditorNode): boolean {
  return !kept.z || (replaced.users ?? []).every(({ z }) => z === kept.z);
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

function merge(replaced: EditorNode, kept: EditorNode, changes: Properties): void {
  if (RED.nodes.node(replaced.id)) {
    const dirty = RED.nodes.dirty();
    const events = [...(replaced.users ?? [])].map((user) => move(user, replaced.id, kept.id));
    if (Object.keys(changes).length > 0) events.push(changeSensor(kept, changes));
    RED.nodes.remove(replaced.id);
    RED.history.push({ t: "multi", events: [...events, { t: "delete", nodes: [replaced] }], dirty });
    RED.nodes.dirty(true);
    RED.view.redraw(true);
  }
  $(document).trigger(SENSORS_MERGED, [replaced.id, kept.id]);
}

function sideOf(sensor: EditorNode, properties: Properties): Side {
  const hasMeter = sensor.users?.some(({ type }) => type === "rm3100-meter") ?? false;
  return { settings: examineInEditor(sensorSchema, properties).settings, hasMeter };
}

function valueText(name: keyof SensorSettings, properties: Properties): string {
  const strings = sensorStrings();
  const { settings } = examineInEditor(sensorSchema, properties);
  const value = isEnvReference(properties[name]) ? properties[name] : settings[name];
  if (value === undefined) return strings._("merge.blank");
  if (typeof value === "boolean") return strings._(value ? "merge.on" : "merge.off");
  if (name === "calibration") return strings._("merge.calibrated");
  return `${(properties[name] || sensorSchema.fields[name].default) as string}`;
}

/**
 * Shows what differs between two sensors, with a button that moves the nodes of `replaced` to `kept` and deletes `replaced`.
 * `values` are the properties of `replaced`, which may be open in a dialog. `before` runs just before the move.
 */
export function mergeOffer(replaced: EditorNode, values: Properties, kept: EditorNode, before?: () => void): JQuery[] {
  const strings = sensorStrings();
  const plan = planMerge(sideOf(kept, kept), sideOf(replaced, values));
  // A variable is the owner's choice, and its value is not known here.
  const changes = Object.fromEntries(Object.entries(plan.changes).filter(([name]) => !isEnvReference(kept[name])));
  const headings = ["", ...["replaced", "kept", "merged"].map((key) => strings._(`merge.${key}`))];
  const rows = plan.differing.map((name) => [
    labelOf(strings, name) ?? name,
    ...[values, kept, { ...kept, ...changes }].map((properties) => valueText(name, properties)),
  ]);
  const button = smallButton(strings._("merge.button"), () => {
    before?.();
    merge(replaced, kept, changes);
  });
  return [
    ...(rows.length > 0 ? [table([headings, ...rows]).addClass("rm3100-numbers")] : []),
    ...(plan.losesHumFilter ? [line(strings._("merge.losesHumFilter"), "bad")] : []),
    button,
  ];
}
