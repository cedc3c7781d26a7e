import { selfTestSchema } from "../../../lib/selftest/settings";
import { sensorNode, triggerButton } from "../../common/editor/definition";

RED.nodes.registerType("rm3100-selftest", {
  ...sensorNode({ schema: selfTestSchema }),
  icon: "rm3100-selftest.svg",
  outputs: 2,
  button: triggerButton,
});
