import { sensorSchema } from "../../../lib/sensor/settings";
import { editing } from "../../common/editor/definition";
import { examineInEditor } from "../../common/editor/dialog";
import { showKept } from "../../common/editor/kept";
import { addCalibration } from "./calibration";
import { addDetect } from "./detect";
import { addPerformance } from "./performance";
import { Sampling, type SensorDialog } from "./sampling";
import { addTest } from "./test";

function prepare(dialog: SensorDialog): void {
  const sampling = new Sampling(dialog);
  addPerformance(dialog);
  addDetect(dialog);
  addTest(dialog, sampling);
  addCalibration(dialog, sampling);
  showKept(dialog, () => ({ ...dialog.values, id: dialog.node.id }));
}

RED.nodes.registerType("rm3100-config", {
  ...editing({ schema: sensorSchema, prepare }, "node-config-input", {}),
  category: "config",
  label() {
    const { settings } = examineInEditor(sensorSchema, this);
    return (
      this.name || this._(`label.${settings.interface}`, { ...settings, address: settings.i2cAddress.toString(16) })
    );
  },
});
