import { selfTestSchema } from "../../../lib/selftest/settings";
import { sensorNode, triggerButton } from "../../common/editor/definition";
import type { NodeDefinition } from "../../common/editor/red";

export const definition: NodeDefinition = {
  ...sensorNode({ schema: selfTestSchema }),
  icon: "rm3100-selftest.svg",
  outputs: 2,
  button: triggerButton,
};
