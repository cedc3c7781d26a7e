import { meterSchema } from "../../../lib/meter/settings";
import { sensorNode } from "../../common/editor/definition";
import type { NodeDefinition } from "../../common/editor/red";
import { AllowedList } from "./allowed-list";
import { addMeterEvents } from "./events";
import { addIgnoredSignal } from "./ignored-signal";
import { addLimits } from "./limits";
import { addMediumChange } from "./medium-change";
import type { MeterDialog } from "./meter-dialog";
import { addPastLeaks } from "./past-leaks";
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
  addMediumChange(dialog);
  addPastLeaks(dialog, new AllowedList(dialog));
  addMeterEvents(dialog);
}

export const definition: NodeDefinition = {
  ...sensorNode({ schema: meterSchema, prepare }),
  icon: "rm3100-meter.svg",
  outputs: 3,
};
