import type { AdapterSurvey, BusSurvey } from "../../../lib/bus/detect";
import { hex } from "../../../lib/numbers";
import type { Detection } from "../../../lib/sensor/detection";
import type { Properties } from "../../../lib/settings/schema";
import { line, smallButton } from "../../common/editor/elements";
import { post } from "../../common/editor/requests";
import { busOf } from "../../common/editor/survey";
import type { SensorDialog } from "./sampling";

/** A line with a button that fills in these settings. */
function offer(dialog: SensorDialog, text: string, settings: Properties): JQuery {
  return line(text, "good").append(smallButton(dialog.node._("button.use"), () => dialog.set(settings)));
}

function surveyLines(dialog: SensorDialog, survey: BusSurvey | AdapterSurvey): JQuery[] {
  const { node } = dialog;
  const { error, devices, thermometer } = survey;
  const { name: place, settings } = busOf(survey);
  if ("port" in survey && error?.startsWith("RM3100_BUSY"))
    return [offer(dialog, node._("detect.inUse", { place }), settings)];
  if (error) return [line(error, "bad")];
  if (devices.length === 0) return [line(node._("detect.empty", { place }))];
  return devices.map(({ address, kind }) => {
    const text = node._(`detect.${kind}`, { place, address: hex(address) });
    if (kind === "other") return line(text);
    if (thermometer === undefined) return offer(dialog, text, { ...settings, i2cAddress: hex(address) });
    const thermometerAddress = hex(thermometer);
    return offer(dialog, `${text}, ${node._("detect.thermometer", { thermometerAddress })}`, {
      ...settings,
      i2cAddress: hex(address),
      thermometerAddress,
    });
  });
}

/** Sensors are listed wherever they are. Advice is given only on the chosen interface, and only if it has none. */
function detectionLines(dialog: SensorDialog, { i2c, usb, spi }: Detection): JQuery[] {
  const { node } = dialog;
  const chosen = dialog.examined.settings.interface;
  const hasSensor = (survey: BusSurvey | AdapterSurvey): boolean => survey.devices.some(({ kind }) => kind !== "other");
  const own: (BusSurvey | AdapterSurvey)[] = chosen === "i2c" ? i2c : chosen === "usb" ? usb : [];
  const advised = own.some(hasSensor) ? [] : own;
  const lines = [...advised, ...[...i2c, ...usb].filter(hasSensor)].flatMap((survey) => surveyLines(dialog, survey));
  if (chosen === "usb" && usb.length === 0) lines.unshift(line(node._("detect.noAdapter")));
  if (chosen !== "spi") return lines;
  const devices = spi.map((name) => {
    const [spiBus, spiChipSelect] = name.match(/\d+/g)!;
    return offer(dialog, node._("detect.spi", { name }), { spiBus, spiChipSelect });
  });
  return [...(spi.length > 0 ? devices : [line(node._("detect.noSpi"))]), ...lines];
}

/** Lists the buses and the sensors on them. */
export function addDetect(dialog: SensorDialog): void {
  const { node } = dialog;
  const button = $("#rm3100-detect");
  const panel = $("#rm3100-found");

  async function search(): Promise<JQuery[]> {
    const settings = { id: node.id, i2cBus: dialog.values.i2cBus };
    return detectionLines(dialog, await post<Detection>(node, "detect", { settings }));
  }

  dialog.onChange(() =>
    button.add(panel).prop("hidden", ["simulator", "replay", "flow"].includes(dialog.examined.settings.interface)),
  );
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
