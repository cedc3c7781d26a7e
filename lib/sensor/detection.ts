import { execFile } from "node:child_process";
import { readdir } from "node:fs/promises";
import { join } from "node:path";
import type { BusSurvey } from "../bus/detect";
import { parseSettings } from "../settings/schema";
import { chipNameOf, sensorSchema } from "./settings";
import type { Registry } from "./sources/registry";

const TIME_LIMIT_MS = 5000;
const MOST_BUSES = 32;
/** Tried even when /dev does not list them. */
const USUAL_BUSES = [1, 0, 2];

export interface Detection {
  i2c: BusSurvey[];
  /** SPI has no addresses to search, and any transfer could be a command to another kind of chip. */
  spi: string[];
}

function survey(buses: number[]): Promise<BusSurvey[]> {
  const script = join(__dirname, "../bus/detect-main.js");
  const options = { timeout: TIME_LIMIT_MS, killSignal: "SIGKILL" as const, env: { ...process.env, NODE_OPTIONS: "" } };
  return new Promise((resolve) => {
    execFile(process.execPath, [script, ...buses.map(String)], options, (_error, output) => {
      const surveys = output
        .split("\n")
        .slice(0, -1)
        .map((line) => JSON.parse(line) as BusSurvey);
      const stuck = buses.at(surveys.length);
      const error = "RM3100_TIMEOUT: The bus did not answer in time. Check for a short or a missing pull-up.";
      resolve(stuck === undefined ? surveys : [...surveys, { bus: stuck, error, devices: [] }]);
    });
  });
}

/** Lists the buses and the RM3100s on them. A bus that does not exist is mentioned only if it is the one asked for. */
export async function detect(registry: Registry, askedBus: number): Promise<Detection> {
  const names = await readdir("/dev").catch((): string[] => []);
  const listed = names.filter((name) => /^i2c-\d+$/.test(name)).map((name) => Number(name.slice(4)));
  const buses = [...new Set([askedBus, ...USUAL_BUSES, ...listed])].slice(0, MOST_BUSES);
  const surveys = await survey(buses);
  // A config node of this Node-RED locks its address even while nothing answers there.
  for (const each of surveys) {
    each.devices = each.devices.filter(({ address, kind }) => {
      const name = chipNameOf(parseSettings(sensorSchema, { i2cBus: each.bus, i2cAddress: address }))!;
      const state = registry.holders.get(name)?.state;
      return kind !== "running" || state?.phase !== "fault" || state.error.code !== "RM3100_NO_DEVICE";
    });
  }
  return {
    i2c: surveys.filter(({ bus, error }) => bus === askedBus || !/^RM3100_NO_(BUS|DRIVER)/.test(error ?? "")),
    spi: names.filter((name) => /^spidev\d+\.\d+$/.test(name)),
  };
}
