import {
  type AdapterSurvey,
  type BusSurvey,
  deviceFiles,
  i2cBuses,
  isAbsent,
  surveyAdapter,
  surveyAdapters,
  surveyBus,
  withoutAliases,
} from "../bus/detect";
import { type ErrorCode, Rm3100Error } from "../errors";
import { sensorSchema, type SensorSettings } from "../sensor/settings";
import { parseSettings, type Properties } from "../settings/schema";

async function surveysFor(
  { interface: name, i2cBus, usbPort }: SensorSettings,
  anywhere: boolean,
): Promise<(BusSurvey | AdapterSurvey)[]> {
  if (anywhere) return [...withoutAliases(i2cBuses(i2cBus).map(surveyBus)), ...(await surveyAdapters())];
  if (name === "i2c") return [surveyBus(i2cBus)];
  return usbPort ? [await surveyAdapter(usbPort)] : surveyAdapters();
}

/** The sensors that the options mean. Throws, with the likeliest cause, if there is none. */
export async function findSensors(properties: Properties): Promise<SensorSettings[]> {
  const settings = parseSettings(sensorSchema, properties);
  const anywhere = properties.interface === undefined;
  const anyAddress = properties.i2cAddress === undefined;
  if (!["i2c", "usb"].includes(settings.interface) || (!anywhere && !anyAddress)) return [settings];

  const surveys = await surveysFor(settings, anywhere);
  const found = surveys.flatMap((survey) => {
    const place =
      "bus" in survey ? { interface: "i2c", i2cBus: survey.bus } : { interface: "usb", usbPort: survey.port };
    return survey.devices
      .filter(({ address, kind }) => kind !== "other" && (anyAddress || address === settings.i2cAddress))
      .map(({ address }) => parseSettings(sensorSchema, { ...place, i2cAddress: address }));
  });
  if (found.length > 0) return found;
  throw notFound(surveys, anywhere);
}

function notFound(surveys: (BusSurvey | AdapterSurvey)[], anywhere: boolean): Rm3100Error {
  const mostInformative =
    surveys.find((survey) => survey.error?.startsWith("RM3100_BUSY")) ??
    surveys.find((survey) => !isAbsent(survey)) ??
    surveys.at(0);
  const [, code = "RM3100_NO_DEVICE", cause = "Check its wiring and power."] =
    /^(\w+): (.*)/.exec(mostInformative?.error ?? "") ?? [];
  const others = surveys.flatMap(({ devices }) => devices.filter(({ kind }) => kind === "rm3100"));
  const elsewhere = others.length > 0 ? ` One answers at 0x${others[0].address.toString(16)}.` : "";
  const [spi] = anywhere ? deviceFiles(/^spidev/) : [];
  const onSpi = anywhere ? ` SPI cannot be searched: give --spi ${spi?.slice(6) ?? "0.0"}.` : "";
  return new Rm3100Error(code as ErrorCode, `No RM3100 could be reached. ${cause}${elsewhere}${onSpi}`);
}
