import { sensorSchema } from "../../../lib/sensor/settings";
import { migrate, SETTINGS_VERSION } from "../../../lib/settings/migrations";
import { type Fields, type Problem, type Properties, type Schema } from "../../../lib/settings/schema";
import { Dialog, type Examined, examineInEditor } from "./dialog";
import { SENSORS_MERGED } from "./merge-sensors";
import { offerRealSensor } from "./real-sensor";
import type { EditorNode, NodeDefinition, PropertyDefinition } from "./red";
import { post } from "./requests";
import { problemInWords } from "./wording";

export interface Editing<F extends Fields> {
  schema: Schema<F>;
  /** Problems that the schema cannot see, because they depend on the sensor. */
  moreProblems?(values: Properties): Problem[];
  /** Adds the dialog's own behaviour. */
  prepare?(dialog: Dialog<F>): void;
}

type EditingPart = Pick<NodeDefinition, "defaults" | "oneditprepare" | "oneditsave" | "oneditcancel" | "oneditdelete">;

/** A node from a later release stays as it is, and the runtime says why it refuses it. */
function upToDate(node: EditorNode): Properties {
  try {
    return migrate(node);
  } catch {
    return node;
  }
}

/** A node's dialog may be waiting behind the sensor's, and would still list the deleted one. */
function followMerges<F extends Fields>(dialog: Dialog<F>): void {
  const select = dialog.input("sensor");
  function merged(_: unknown, from: string, to: string): void {
    select
      .children()
      .filter((_, option) => option.getAttribute("value") === from)
      .remove();
    select.val(to).trigger("change");
  }
  $(document).on(SENSORS_MERGED, merged);
  dialog.onClose(() => $(document).off(SENSORS_MERGED, merged));
}

/** Defaults, validation and the dialog's life, all from the schema that the runtime uses. */
export function editing<F extends Fields>(
  how: Editing<F>,
  prefix: string,
  others: NodeDefinition["defaults"],
): EditingPart {
  let dialog: Dialog<F> | undefined;
  const problemsOf = (values: Properties): Problem[] => {
    const { problems } = examineInEditor(how.schema, values);
    return problems.length > 0 ? problems : (how.moreProblems?.(values) ?? []);
  };
  const property = (name: string): PropertyDefinition => ({
    value: how.schema.fields[name].initial ?? how.schema.fields[name].default,
    // Node-RED takes a message for an answer only from a validator with two parameters.
    // eslint-disable-next-line @typescript-eslint/no-unused-vars
    validate(_value, _options) {
      const problem = problemsOf(dialog?.node === this ? dialog.values : upToDate(this)).find(
        ({ field }) => field === name,
      );
      return problem ? problemInWords(this, problem) : true;
    },
  });
  const close = (): void => {
    dialog?.close();
    dialog = undefined;
  };
  const properties = Object.keys(how.schema.fields).map((name) => [name, property(name)] as const);
  return {
    defaults: {
      name: { value: "" },
      settingsVersion: { value: SETTINGS_VERSION },
      ...Object.fromEntries(properties),
      ...others,
    },
    oneditprepare() {
      Object.assign(this, upToDate(this));
      dialog = new Dialog(this, how.schema, prefix, problemsOf);
      how.prepare?.(dialog);
    },
    oneditsave() {
      dialog?.save();
      close();
    },
    oneditcancel: close,
    oneditdelete: close,
  };
}

export function sensorOf({ sensor }: Properties): EditorNode | undefined {
  return (typeof sensor === "string" && RED.nodes.node(sensor)) || undefined;
}

/** The settings of a node's sensor. They are the defaults while it has none. */
export function examineSensorOf(properties: Properties): Examined<typeof sensorSchema.fields> {
  return examineInEditor(sensorSchema, sensorOf(properties) ?? {});
}

/** What the nodes that use a sensor share. `labelKey` picks the words that say what this one does. */
export function sensorNode<F extends Fields>(
  how: Editing<F>,
  labelKey: (settings: Dialog<F>["examined"]["settings"]) => string = () => "label",
): NodeDefinition {
  function prepare(dialog: Dialog<F>): void {
    followMerges(dialog);
    offerRealSensor(dialog, () => sensorOf(dialog.values));
    how.prepare?.(dialog);
  }
  const others = { sensor: { value: "", type: "rm3100-config" }, topic: { value: "" } };
  return {
    ...flowNode({ ...how, prepare }, others),
    label() {
      const task = this._(labelKey(examineInEditor(how.schema, this).settings));
      return this.name || `${sensorOf(this)?.name || "RM3100"} ${task}`;
    },
  };
}

/** What all nodes on the canvas share. `others` are the properties that the schema lacks. */
export function flowNode<F extends Fields>(how: Editing<F>, others: NodeDefinition["defaults"] = {}): NodeDefinition {
  return {
    ...editing(how, "node-input", others),
    category: "RM3100",
    color: "#8fb8de",
    inputs: 1,
    paletteLabel() {
      return this._("palette");
    },
    // Node-RED has no keywords for a node, but its palette searches this attribute and does not show it.
    onpaletteadd() {
      const entry = $(`.red-ui-palette-node[data-palette-type="${this.type as string}"]`);
      entry.attr("data-palette-label", `${this._("palette")} ${this._("searchWords")}`);
    },
    label() {
      return this.name || this._("label");
    },
    labelStyle() {
      return this.name ? "node_label_italic" : "";
    },
    inputLabels() {
      return this._("input");
    },
    outputLabels(index) {
      return this._(`outputs.${index}`);
    },
  };
}

/** A button on the canvas that sends the deployed node an empty message. */
export const triggerButton: NodeDefinition["button"] = {
  enabled() {
    return !this.changed;
  },
  onclick() {
    const notify = (text: string, type: string): void =>
      void RED.notify($("<p>").text(text), { type, id: "rm3100-trigger", timeout: 2500 });
    post(this, `nodes/${encodeURIComponent(this.id)}/trigger`).then(
      () => notify(this._("triggered"), "success"),
      (error: Error) => notify(error.message, "error"),
    );
  },
};
