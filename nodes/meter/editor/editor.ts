import { meterSchema } from "../../../lib/meter/settings";
import { sensorNode } from "../../common/editor/definition";
import type { NodeDefinition } from "../../common/editor/red";
import { addPatternView } from "./pattern-view";
import { addVolumeFinder } from "./volume-finder";

export const definition: NodeDefinition = {
  ...sensorNode({ schema: meterSchema, prepare: (dialog) => addVolumeFinder(dialog, addPatternView(dialog)) }),
  icon: "rm3100-meter.svg",
  outputs: 3,
};
