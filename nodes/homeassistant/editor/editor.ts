import { homeAssistantSchema } from "../../../lib/home-assistant/settings";
import { flowNode } from "../../common/editor/definition";
import type { Dialog } from "../../common/editor/dialog";
import type { NodeDefinition } from "../../common/editor/red";
import { listSources, SOURCE_PROPERTY } from "../../common/editor/source";

function prepare(dialog: Dialog<typeof homeAssistantSchema.fields>): void {
  listSources(dialog);
  dialog.onChange(() => {
    const isMeter = RED.nodes.node(String(dialog.values.source))?.type === "rm3100-meter";
    dialog.input("medium").closest(".rm3100-row").prop("hidden", !isMeter);
  });
}

const broker = { value: "", type: "mqtt-broker", required: false };

export const definition: NodeDefinition = {
  ...flowNode({ schema: homeAssistantSchema, prepare }, { source: SOURCE_PROPERTY, broker }),
  icon: "rm3100-homeassistant.svg",
  inputs: 0,
  outputs: 0,
};
