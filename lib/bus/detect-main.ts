// A process that searches each I2C bus that it is given, or "usb", and prints a line of JSON for each. A hung bus then
// cannot hold Node-RED.
import { writeSync } from "node:fs";
import { surveyAdapters, surveyBus } from "./detect";

async function main(): Promise<void> {
  for (const target of process.argv.slice(2)) {
    writeSync(1, `${JSON.stringify(target === "usb" ? await surveyAdapters() : surveyBus(Number(target)))}\n`);
  }
}

void main();
