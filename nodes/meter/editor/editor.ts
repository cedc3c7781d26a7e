import { meterSchema } from "../../../lib/meter/settings";
import { sensorNode } from "../../common/editor/definition";
import { addPatternView } from "./pattern-view";
import { addVolumeFinder } from "./volume-finder";

RED.nodes.registerType("rm3100-meter", {
  ...sensorNode({ schema: meterSchema, prepare: (dialog) => addVolumeFinder(dialog, addPatternView(dialog)) }),
  icon: "rm3100-meter.svg",
  outputs: 3,
});
