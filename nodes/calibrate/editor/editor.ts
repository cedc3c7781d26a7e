import { calibrateSchema } from "../../../lib/settings/calibrate";
import { sensorNode } from "../../common/editor/definition";

RED.nodes.registerType("rm3100-calibrate", {
  ...sensorNode({ schema: calibrateSchema }),
  icon: "rm3100-calibrate.svg",
  outputs: 2,
});
