import { recordSchema } from "../../../lib/recorder/settings";
import { sensorNode } from "../../common/editor/definition";
import type { NodeDefinition } from "../../common/editor/red";

export const definition: NodeDefinition = {
  ...sensorNode({ schema: recordSchema }, ({ mode }) => `label.${mode}`),
  icon: "rm3100-record.svg",
  outputs: 1,
};
