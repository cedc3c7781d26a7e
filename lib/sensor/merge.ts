import { examine, type Properties } from "../settings/schema";
import { AXES } from "../signal/vector";
import { checkOversampling } from "./hum-filter-limits";
import { chipSettingsOf, drivesChip, sensorSchema, type SensorSettings } from "./settings";

type Name = keyof SensorSettings;

const SAMPLING = ["rate", "cycleCountX", "cycleCountY", "cycleCountZ"] as const;
const POSITION = ["latitude", "longitude", "altitude", "declination"] as const;
/** These matter only if the owner has set them. */
const OPTIONAL = [...POSITION, "orientation", "calibration", "thermometerAddress"] as const;
const DEFAULTS = examine(sensorSchema, {}).settings;

/** A sensor's settings, and whether a meter uses it. A meter needs speed, and no hum filter. */
export interface Side {
  settings: SensorSettings;
  hasMeter: boolean;
}

/** What happens when the nodes of one sensor (`replaced`) move to another (`kept`). */
export interface MergePlan {
  /** The settings in which the two differ, or that change. */
  differing: Name[];
  /** What must change in the sensor that is kept, for the moved nodes to work on it. */
  changes: Properties;
  /** Some nodes had the hum filter, and will not have it afterwards. */
  losesHumFilter: boolean;
}

const differs = (name: Name, a: SensorSettings, b: SensorSettings): boolean =>
  JSON.stringify(a[name]) !== JSON.stringify(b[name]);

function pick(settings: SensorSettings, names: readonly Name[]): Partial<SensorSettings> {
  return Object.fromEntries(names.map((name) => [name, settings[name]]));
}

function samplingFor(kept: Side, replaced: Side): Partial<SensorSettings> {
  const axes = AXES.filter((axis) => kept.settings.axes.includes(axis) || replaced.settings.axes.includes(axis)).join(
    "",
  );
  if (replaced.hasMeter) {
    const needsSpeed = replaced.settings.rate > kept.settings.rate;
    return { axes, humFilter: false, ...(needsSpeed && pick(replaced.settings, SAMPLING)) };
  }
  const humFilter = kept.settings.humFilter || (replaced.settings.humFilter && !kept.hasMeter);
  const allowsFilter = (settings: SensorSettings): boolean =>
    !checkOversampling(kept.settings.interface, chipSettingsOf({ ...settings, axes }));
  const sampling = humFilter ? ([kept.settings, replaced.settings].find(allowsFilter) ?? DEFAULTS) : kept.settings;
  return { axes, humFilter, ...pick(sampling, SAMPLING) };
}

/** The orientation and calibration describe the chip that is kept, so they never change. */
export function planMerge(kept: Side, replaced: Side): MergePlan {
  const isSet = (side: Side, name: Name): boolean => differs(name, side.settings, DEFAULTS);
  const fillsBlank = (name: Name): boolean => isSet(replaced, name) && !isSet(kept, name);
  // The sender of a sensor in the flow decides how it is sampled.
  const isChip = drivesChip(kept.settings.interface);
  const merged: SensorSettings = {
    ...kept.settings,
    ...(fillsBlank("latitude") && pick(replaced.settings, POSITION)),
    ...(isChip && fillsBlank("thermometerAddress") && pick(replaced.settings, ["thermometerAddress"])),
    ...(isChip && samplingFor(kept, replaced)),
  };
  const compared: Name[] = [
    "humFilter",
    "axes",
    ...(isChip ? SAMPLING : []),
    ...OPTIONAL.filter((name) => isSet(replaced, name)),
  ];
  const changed = compared.filter((name) => differs(name, kept.settings, merged));
  return {
    differing: compared.filter((name) => changed.includes(name) || differs(name, kept.settings, replaced.settings)),
    changes: Object.fromEntries(changed.map((name) => [name, merged[name]])),
    losesHumFilter: (kept.settings.humFilter || replaced.settings.humFilter) && !merged.humFilter,
  };
}
