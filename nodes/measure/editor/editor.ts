import { measureSchema } from "../../../lib/settings/measure";
import { sensorNode, triggerButton } from "../../common/editor/definition";

RED.nodes.registerType("rm3100-measure", {
  ...sensorNode({ schema: measureSchema }, ({ mode }) => `label.${mode}`),
  icon: "rm3100-measure.svg",
  outputs: 1,
  button: triggerButton,
});
