import { calibrateSchema } from "../../../lib/calibration/settings";
import { sensorNode, sensorOf } from "../../common/editor/definition";
import { showKept } from "../../common/editor/kept";

RED.nodes.registerType("rm3100-calibrate", {
  ...sensorNode({ schema: calibrateSchema, prepare: (dialog) => showKept(dialog, () => sensorOf(dialog.values)) }),
  icon: "rm3100-calibrate.svg",
  outputs: 2,
});
