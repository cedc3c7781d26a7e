import { examine, type Properties } from "../settings/schema";
import { sensorSchema, type SensorSettings } from "./settings";

const SAMPLING = ["rate", "cycleCountX", "cycleCountY", "cycleCountZ"] as const;
const FILLED_IF_BLANK = ["latitude", "longitude", "thermometerAddress"] as const;
/** The settings that matter to the nodes of a sensor that is given up. */
export const COMPARED = ["humFilter", "axes", ...SAMPLING, ...FILLED_IF_BLANK] as const;

/** A sensor's settings, and whether a meter uses it. A meter needs speed, and no hum filter. */
export interface Side {
  settings: SensorSettings;
  hasMeter: boolean;
}

/** What must change in the sensor that is kept, for the nodes of the other to work on it. */
export function changesForMerge(kept: Side, given: Side): Properties {
  const take = (names: readonly (keyof SensorSettings)[]): Properties =>
    Object.fromEntries(names.map((name) => [name, given.settings[name]]));
  const changes = take(FILLED_IF_BLANK.filter((name) => kept.settings[name] === undefined));
  if (given.hasMeter)
    Object.assign(changes, { humFilter: false }, given.settings.rate > kept.settings.rate ? take(SAMPLING) : {});
  else if (given.settings.humFilter && !kept.hasMeter) {
    const sampling = Object.fromEntries(SAMPLING.map((name) => [name, kept.settings[name]]));
    const allowsFilter = examine(sensorSchema, { ...sampling, humFilter: true }).problems.length === 0;
    Object.assign(changes, { humFilter: true }, allowsFilter ? {} : take(SAMPLING));
  }
  return Object.fromEntries(
    Object.entries(changes).filter(([name, value]) => value !== kept.settings[name as keyof SensorSettings]),
  );
}
