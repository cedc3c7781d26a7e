// The process in which rm3100-check touches the hardware. It tells its parent of each step, and then sends the report.
import { asRm3100Error } from "../errors";
import { checkSensor, type Findings } from "./examination";
import { propertiesOf } from "./options";
import { type Report, reportOf } from "./report";
import { findSensors } from "./search";

export type WorkerMessage = { progress: string } | { report: Report };

let stopped = false;
for (const event of ["SIGINT", "SIGTERM", "SIGHUP", "disconnect"])
  process.on(event, () => {
    stopped = true;
  });

const progress = (text: string): void => {
  process.send!({ progress: text }, () => undefined);
};

async function check(): Promise<Report> {
  const properties = propertiesOf(process.argv.slice(2));
  const sensors: Findings[] = [];
  progress("Looking for the sensor");
  for (const settings of await findSensors(properties))
    sensors.push(await checkSensor(settings, progress, () => stopped));
  return reportOf(sensors);
}

void check()
  .catch((error: unknown) => reportOf([], asRm3100Error(error, "RM3100_NO_DEVICE")))
  .then((report) => process.send!({ report }, () => process.exit()));
