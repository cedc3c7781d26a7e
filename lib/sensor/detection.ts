import { execFile } from "node:child_process";
import { join } from "node:path";
import { type AdapterSurvey, type BusSurvey, deviceFiles, i2cBuses, isAbsent, withoutAliases } from "../bus/detect";
import { parseSettings } from "../settings/schema";
import { chipNameOf, sensorSchema } from "./settings";
import type { Registry } from "./sources/registry";

const TIME_LIMIT_MS = 5000;

export interface Detection {
  i2c: BusSurvey[];
  usb: AdapterSurvey[];
  /** SPI has no addresses to search, and any transfer could be a command to another kind of chip. */
  spi: string[];
}

/** One result for each target, up to the first that hangs. */
function search<Result>(targets: (number | "usb")[]): Promise<Result[]> {
  const script = join(__dirname, "../bus/detect-main.js");
  const options = { timeout: TIME_LIMIT_MS, killSignal: "SIGKILL" as const, env: { ...process.env, NODE_OPTIONS: "" } };
  return new Promise((resolve) => {
    execFile(process.execPath, [script, ...targets.map(String)], options, (_error, output) =>
      resolve(
        output
          .split("\n")
          .slice(0, -1)
          .map((line) => JSON.parse(line) as Result),
      ),
    );
  });
}

/** A config node locks its address even while nothing answers there. */
function withoutSilent(survey: BusSurvey, registry: Registry): BusSurvey {
  const devices = survey.devices.filter(({ address, kind }) => {
    const name = chipNameOf(parseSettings(sensorSchema, { i2cBus: survey.bus, i2cAddress: address }))!;
    const state = registry.holders.get(name)?.state;
    return kind !== "running" || state?.phase !== "fault" || state.error.code !== "RM3100_NO_DEVICE";
  });
  return { ...survey, devices };
}

/** Lists the buses and the RM3100s on them. A bus that does not exist is mentioned only if it is the one asked for. */
export async function detect(registry: Registry, askedBus: number): Promise<Detection> {
  const buses = i2cBuses(askedBus);
  const [i2c, [usb = []]] = await Promise.all([search<BusSurvey>(buses), search<AdapterSurvey[]>(["usb"])]);
  const error = "RM3100_TIMEOUT: The bus did not answer in time. Check for a short or a missing pull-up.";
  if (i2c.length < buses.length) i2c.push({ bus: buses[i2c.length], error, devices: [] });
  return {
    i2c: withoutAliases(i2c)
      .filter((survey) => survey.bus === askedBus || !isAbsent(survey))
      .map((survey) => withoutSilent(survey, registry)),
    usb,
    spi: deviceFiles(/^spidev\d+\.\d+$/),
  };
}
