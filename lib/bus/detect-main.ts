// A process that searches I2C buses and prints a line of JSON for each, so that a hung bus cannot hold Node-RED.
import { writeSync } from "node:fs";
import { surveyBus } from "./detect";

for (const bus of process.argv.slice(2)) writeSync(1, `${JSON.stringify(surveyBus(Number(bus)))}\n`);
