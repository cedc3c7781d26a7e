import type { AdapterSurvey, BusSurvey } from "../../../lib/bus/detect";
import type { Properties } from "../../../lib/settings/schema";
import { sensorStrings } from "./wording";

/** The bus that was searched: its name, such as "I2C bus 1", and the sensor's settings that choose it. */
export function busOf(survey: BusSurvey | AdapterSurvey): { name: string; settings: Properties } {
  const name = sensorStrings()._("bus" in survey ? "detect.bus" : "detect.adapter", { ...survey });
  const settings =
    "bus" in survey ? { interface: "i2c", i2cBus: survey.bus } : { interface: "usb", usbPort: survey.port };
  return { name, settings };
}
