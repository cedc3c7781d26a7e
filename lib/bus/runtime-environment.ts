import { existsSync } from "node:fs";

export type RuntimeEnvironment = "add-on" | "container" | "host";

/** Where Node-RED runs, since a cure for one is no use in another. The add-on is Home Assistant's. */
export function runtimeEnvironment(): RuntimeEnvironment {
  if (process.env.SUPERVISOR_TOKEN || process.env.HASSIO_TOKEN) return "add-on";
  return existsSync("/.dockerenv") || existsSync("/run/.containerenv") ? "container" : "host";
}

export const ADD_ON_ADVICE =
  "Home Assistant's Node-RED add-on is given no I2C, SPI or GPIO. Connect the sensor through Pololu's USB adapter, and choose the USB interface.";
