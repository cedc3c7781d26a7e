import { measureSchema } from "../../../lib/measure/settings";
import { sensorNode, triggerButton } from "../../common/editor/definition";
import type { NodeDefinition } from "../../common/editor/red";
import { showPace } from "./pace";

export const definition: NodeDefinition = {
  ...sensorNode({ schema: measureSchema, prepare: showPace }, ({ mode }) => `label.${mode}`),
  icon: "rm3100-measure.svg",
  outputs: 1,
  button: triggerButton,
};
