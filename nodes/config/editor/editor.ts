import { sensorSchema } from "../../../lib/sensor/settings";
import { parsePosition } from "../../../lib/sensor/position";
import { editing } from "../../common/editor/definition";
import { isTyping } from "../../common/editor/inputs";
import type { NodeDefinition } from "../../common/editor/red";
import { examineInEditor } from "../../common/editor/dialog";
import { showKept } from "../../common/editor/kept";
import { addCalibration } from "./calibration";
import { addDetect } from "./detect";
import { addOrientation } from "./orientation";
import { addPerformance } from "./performance";
import { Sampling, type SensorDialog } from "./sampling";
import { addTabs } from "./tabs";
import { addTest } from "./test";
import { addTwinCheck } from "./twin";

/** A whole position that is put into either field fills both. */
function splitPastedPosition(dialog: SensorDialog): void {
  for (const name of ["latitude", "longitude"]) {
    dialog.input(name).on("change input", (event) => {
      const position = isTyping(event) ? undefined : parsePosition(String(dialog.input(name).val()));
      if (position) dialog.set(position);
    });
  }
}

function prepare(dialog: SensorDialog): void {
  const sampling = new Sampling(dialog);
  addTabs(dialog);
  splitPastedPosition(dialog);
  addTwinCheck(dialog);
  addOrientation(dialog, sampling);
  addPerformance(dialog);
  addDetect(dialog);
  addTest(dialog, sampling);
  addCalibration(dialog, sampling);
  showKept(dialog, () => ({ ...dialog.values, id: dialog.node.id }));
}

export const definition: NodeDefinition = {
  ...editing({ schema: sensorSchema, prepare }, "node-config-input", {}),
  category: "config",
  label() {
    const { settings } = examineInEditor(sensorSchema, this);
    if (!this.name)
      return this._(`label.${settings.interface}`, { ...settings, address: settings.i2cAddress.toString(16) });
    return ["simulator", "replay"].includes(settings.interface)
      ? `${this.name} (${this._(`mark.${settings.interface}`)})`
      : this.name;
  },
};
