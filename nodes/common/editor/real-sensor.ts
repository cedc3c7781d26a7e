import { hex } from "../../../lib/numbers";
import type { Detection } from "../../../lib/sensor/detection";
import type { Fields, Properties } from "../../../lib/settings/schema";
import type { Dialog } from "./dialog";
import { editSensor } from "./edit-sensor";
import { line, smallButton } from "./elements";
import type { EditorNode } from "./red";
import { post } from "./requests";

/** The settings of each RM3100 that was found, and whether it is free. */
function chipsIn({ i2c, usb }: Detection): { settings: Properties; isFree: boolean }[] {
  return [...i2c, ...usb].flatMap((survey) => {
    const place =
      "bus" in survey ? { interface: "i2c", i2cBus: survey.bus } : { interface: "usb", usbPort: survey.port };
    const thermometerAddress = survey.thermometer === undefined ? "" : hex(survey.thermometer);
    return survey.devices
      .filter(({ kind }) => kind !== "other")
      .map(({ address, kind }) => ({
        settings: { ...place, i2cAddress: hex(address), thermometerAddress },
        isFree: kind === "rm3100",
      }));
  });
}

/** While a node's sensor is simulated, as in the examples, one button finds the real one and switches to it. */
export function offerRealSensor<F extends Fields>(dialog: Dialog<F>, sensorOf: () => EditorNode | undefined): void {
  const { node } = dialog;
  const panel = $("#rm3100-real");
  let offered: EditorNode | undefined;

  async function find(sensor: EditorNode): Promise<JQuery> {
    panel.empty().append(line(node._("real.searching"), "hint"));
    const chips = chipsIn(await post<Detection>(node, "detect"));
    if (chips.length !== 1 || !chips[0].isFree)
      return line(node._(chips.length > 0 ? "real.several" : "real.none"), "bad");
    editSensor(sensor, chips[0].settings);
    dialog.input("sensor").children(":selected").text(RED.utils.getNodeLabel(sensor));
    dialog.input("sensor").trigger("change");
    return line(node._("real.found"), "good");
  }

  dialog.onChange(() => {
    const sensor = sensorOf()?.interface === "simulator" ? sensorOf() : undefined;
    if (sensor === offered) return;
    offered = sensor;
    panel.empty();
    if (!sensor) return;
    const search = (): void =>
      void find(sensor)
        .catch((error: Error) => line(error.message, "bad"))
        .then((result) => panel.empty().append(result));
    panel.append(line(node._("real.simulated")).append(smallButton(node._("real.find"), search)));
  });
}
