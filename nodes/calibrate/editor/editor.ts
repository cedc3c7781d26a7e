import { calibrateSchema } from "../../../lib/calibration/settings";
import { sensorNode, sensorOf } from "../../common/editor/definition";
import type { NodeDefinition } from "../../common/editor/red";
import { showKept } from "../../common/editor/kept";

export const definition: NodeDefinition = {
  ...sensorNode({ schema: calibrateSchema, prepare: (dialog) => showKept(dialog, () => sensorOf(dialog.values)) }),
  icon: "rm3100-calibrate.svg",
  outputs: 2,
};
