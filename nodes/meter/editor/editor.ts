import { meterSchema } from "../../../lib/meter/settings";
import { sensorNode } from "../../common/editor/definition";
import type { NodeDefinition } from "../../common/editor/red";
import { addMeterEvents } from "./events";
import { addIgnoredSignal } from "./ignored-signal";
import { addLimits } from "./limits";
import type { MeterDialog } from "./meter-dialog";
import { addPatternView } from "./pattern-view";
import { addTotal } from "./total";
import { addUnitChange } from "./unit-change";
import { addVolumeCheck, addVolumeFinder } from "./volume-finder";

function prepare(dialog: MeterDialog): void {
  addVolumeFinder(dialog, addPatternView(dialog));
  addIgnoredSignal(dialog);
  addUnitChange(dialog);
  addVolumeCheck(dialog);
  addTotal(dialog);
  addLimits(dialog);
  addMeterEvents(dialog);
}

export const definition: NodeDefinition = {
  ...sensorNode({ schema: meterSchema, prepare }),
  icon: "rm3100-meter.svg",
  outputs: 3,
};
