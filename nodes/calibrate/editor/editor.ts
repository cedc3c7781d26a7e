import { calibrateSchema } from "../../../lib/calibration/settings";
import { sensorNode } from "../../common/editor/definition";

RED.nodes.registerType("rm3100-calibrate", {
  ...sensorNode({ schema: calibrateSchema }),
  icon: "rm3100-calibrate.svg",
  outputs: 2,
});
