import { measureSchema } from "../../../lib/measure/settings";
import { sensorNode, triggerButton } from "../../common/editor/definition";

RED.nodes.registerType("rm3100-measure", {
  ...sensorNode({ schema: measureSchema }, ({ mode }) => `label.${mode}`),
  icon: "rm3100-measure.svg",
  outputs: 1,
  button: triggerButton,
});
