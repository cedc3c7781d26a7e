import type { BusSurvey } from "../../../lib/bus/detect";
import type { Detection } from "../../../lib/sensor/detection";
import { line } from "../../common/editor/elements";
import { post } from "../../common/editor/requests";
import type { SensorDialog } from "./sampling";

function busLines(dialog: SensorDialog, { bus, error, devices }: BusSurvey): JQuery[] {
  const { node } = dialog;
  if (error) return [line(error, "bad")];
  if (devices.length === 0) return [line(node._("detect.empty", { bus }))];
  return devices.map(({ address, kind }) => {
    const i2cAddress = `0x${address.toString(16)}`;
    const text = node._(`detect.${kind}`, { bus, address: i2cAddress });
    if (kind === "other") return line(text);
    const use = $('<button type="button" class="red-ui-button red-ui-button-small">').text(node._("button.use"));
    return line(text, "good").append(use.on("click", () => dialog.set({ interface: "i2c", i2cBus: bus, i2cAddress })));
  });
}

/** Lists the buses and the sensors on them. */
export function addDetect(dialog: SensorDialog): void {
  const { node } = dialog;
  const [button, panel] = [$("#rm3100-detect"), $("#rm3100-found")];

  async function search(): Promise<JQuery[]> {
    const settings = { id: node.id, i2cBus: dialog.values.i2cBus };
    const { i2c, spi } = await post<Detection>(node, "detect", { settings });
    const spiLines = spi.map((name) => line(node._("detect.spi", { name })));
    return [...i2c.flatMap((survey) => busLines(dialog, survey)), ...spiLines];
  }

  dialog.onChange(() => button.add(panel).prop("hidden", !["i2c", "spi"].includes(dialog.examined.settings.interface)));
  button.on("click", () => {
    button.prop("disabled", true);
    panel.empty().append(line(node._("detect.searching"), "hint"));
    void search()
      .catch((error: Error) => [line(error.message, "bad")])
      .then((lines) => {
        button.prop("disabled", false);
        panel.empty().append(lines);
      });
  });
}
