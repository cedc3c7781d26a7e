import { isEnvReference } from "../../../lib/settings/schema";
import { valveSchema } from "../../../lib/valve/settings";
import { flowNode } from "../../common/editor/definition";
import type { NodeDefinition } from "../../common/editor/red";
import { listSources, SOURCE_PROPERTY } from "../../common/editor/source";
import { addPresentState, type ValveDialog } from "./present-state";
import { PRESETS } from "./presets";

function addPresets(dialog: ValveDialog): void {
  const select = $("#rm3100-preset");
  select.on("change input", (event) => {
    event.stopPropagation();
    if (select.val() !== "other") dialog.set(PRESETS[String(select.val())]);
  });
  dialog.onChange(() => {
    const { closePayload, openPayload } = dialog.examined.settings;
    const [key] = Object.entries(PRESETS).find(
      ([, preset]) => preset.closePayload === closePayload && preset.openPayload === openPayload,
    ) ?? ["other"];
    select.val(key);
  });
}

/** A box for each reason takes the place of the field, unless that holds a variable or a mistake. */
function addReasons(dialog: ValveDialog): void {
  const { node } = dialog;
  const input = dialog.input("closeFor");
  const { settings, problems } = dialog.examined;
  const boxes = $("#rm3100-reasons input");
  if (isEnvReference(node.closeFor) || problems.some(({ field }) => field === "closeFor")) {
    $("#rm3100-reasons").remove();
    return;
  }
  input.prop("hidden", true).after($("#rm3100-reasons"));
  const ticked = (): string[] => boxes.toArray().flatMap((box) => ($(box).is(":checked") ? String($(box).val()) : []));
  boxes.val(settings.closeFor);
  const opened = ticked().join();
  dialog.onSave(() => {
    if (ticked().join() !== opened) node.closeFor = ticked();
    input.removeAttr("id");
  });
}

function prepare(dialog: ValveDialog): void {
  listSources(dialog, ["meter"]);
  const meters = dialog.input("source").children().slice(1);
  if (!dialog.node.source && meters.length === 1) dialog.input("source").val(String(meters.val())).trigger("change");
  addPresets(dialog);
  addReasons(dialog);
  addPresentState(dialog);
}

const source = {
  ...SOURCE_PROPERTY,
  required: true,
  validate: (value: unknown): boolean =>
    isEnvReference(value) || RED.nodes.node(String(value))?.type === "rm3100-meter",
};

export const definition: NodeDefinition = {
  ...flowNode({ schema: valveSchema, prepare }, { source }),
  icon: "rm3100-valve.svg",
  outputs: 2,
};
