import { deviceOf, TRANSPORT_NAMES, transportFields, type TransportName, transportOf } from "../bus/transports";
import { type ChipSettings, RATES_HZ } from "../chip/units";
import { replayFields } from "../recording/settings";
import { booleanField, choiceField, DAY_SECONDS, integerField, numberField, optional } from "../settings/fields";
import { type Problem, refuseProblems, type Schema, type SettingsOf } from "../settings/schema";
import { AXES } from "../signal/vector";
import type { Position } from "./earth/magnetic-model";
import { checkOversampling } from "./hum-filter-limits";
import { coordinateField } from "./position";
import { axesField, calibrationField, orientationField } from "./geometry-fields";

const INTERFACES = [...TRANSPORT_NAMES, "replay", "flow"] as const;

const cycleCountField = integerField(200, 1, 65535);

const fields = {
  interface: choiceField(INTERFACES),
  ...transportFields,
  ...replayFields,
  silenceAfter: optional(numberField("", 0.1, 30 * DAY_SECONDS, "seconds")),
  axes: axesField,
  cycleCountX: cycleCountField,
  cycleCountY: cycleCountField,
  cycleCountZ: cycleCountField,
  // A recording may have been made at any rate; a chip's is checked by the rules.
  rate: { ...numberField(37, 0.0001, 10000, "Hz"), choices: RATES_HZ },
  humFilter: booleanField(false),
  calibration: optional(calibrationField),
  orientation: orientationField,
  latitude: optional(coordinateField("NS", -90, 90)),
  longitude: optional(coordinateField("EW", -180, 360)),
  altitude: numberField(0, -1000, 850_000, "m"),
  declination: optional(numberField("", -180, 180, "degrees")),
};

export type SensorSettings = SettingsOf<typeof fields>;

/** Whether this package drives the chip, which may be simulated. The others get readings that were made elsewhere. */
export function drivesChip(source: SensorSettings["interface"]): source is TransportName {
  return source !== "replay" && source !== "flow";
}

/** The fields that only some interfaces use. */
function ownFields(source: SensorSettings["interface"]): string[] {
  if (drivesChip(source)) return Object.keys(transportOf(source).fields);
  return source === "replay" ? Object.keys(replayFields) : ["silenceAfter"];
}

const OWN_FIELDS = new Set(INTERFACES.flatMap(ownFields));

/** What `configure` may change: everything but the connection. */
export const LIVE_SENSOR_FIELDS = Object.keys(fields).filter(
  (name) => name !== "interface" && (!OWN_FIELDS.has(name) || /^(sim|replaySpeed|silenceAfter)/.test(name)),
);

function calibrationProblems({ calibration, axes }: SensorSettings): Problem[] {
  const enabled = AXES.map((axis) => axes.includes(axis));
  const needsMore = calibration?.matrix.some(
    (row, out) => enabled[out] && row.some((gain, from) => gain !== 0 && !enabled[from]),
  );
  const text = "mixes in an axis that is not enabled. Enable all three axes, or use a flat calibration.";
  return needsMore ? [{ field: "calibration", text, code: "RM3100_CALIBRATION" }] : [];
}

export const sensorSchema: Schema<typeof fields> = {
  fields,
  applies: (name, settings) => !OWN_FIELDS.has(name) || ownFields(settings.interface).includes(name),
  rules(settings) {
    const problems = calibrationProblems(settings);
    if (drivesChip(settings.interface) && !RATES_HZ.includes(settings.rate)) {
      problems.push({ field: "rate", text: `must be one of ${RATES_HZ.join(", ")} Hz, not ${settings.rate}.` });
    }
    const tooSlow = settings.humFilter && checkOversampling(settings.interface, chipSettingsOf(settings));
    if (tooSlow) problems.push({ field: "humFilter", text: tooSlow });
    if (settings.interface === "replay" && !settings.replayFile) {
      problems.push({ field: "replayFile", text: "is blank. Give the path of a recording." });
    }
    if ((settings.latitude === undefined) !== (settings.longitude === undefined)) {
      const field = settings.latitude === undefined ? "latitude" : "longitude";
      problems.push({ field, text: "is blank. A position needs both latitude and longitude." });
    }
    return problems;
  },
};

export function chipSettingsOf(settings: SensorSettings): ChipSettings {
  const { axes, cycleCountX, cycleCountY, cycleCountZ, rate } = settings;
  return { axes, cycleCounts: [cycleCountX, cycleCountY, cycleCountZ], rateHz: rate };
}

export function refuseOnPlatform({ interface: name }: SensorSettings, platform: NodeJS.Platform): void {
  const reason = drivesChip(name) && transportOf(name).unsupportedOn?.[platform];
  if (reason) refuseProblems([{ field: "interface", text: `cannot be ${name} here. ${reason}` }]);
}

/** Names the physical chip behind a sensor. Simulators and recordings have none. */
export function chipNameOf(settings: SensorSettings): string | undefined {
  if (!drivesChip(settings.interface)) return undefined;
  return transportOf(settings.interface).chipName?.(deviceOf(settings.interface, settings));
}

/** The axes that messages carry, after the orientation. */
export function outputAxesOf({ axes, orientation }: SensorSettings): string {
  return AXES.filter((_, index) => axes.includes(AXES[orientation.axes[index]])).join("");
}

/** Throws unless messages carry these axes. */
export function requireAxes(settings: SensorSettings, axes: string, purpose: string): void {
  const missing = [...axes].filter((axis) => !outputAxesOf(settings).includes(axis));
  const text = `leaves out ${missing.join(" and ")}. ${purpose} needs ${[...axes].join(", ")}: enable them in the sensor's settings.`;
  refuseProblems(missing.length > 0 ? [{ field: "axes", text }] : []);
}

export function positionOf({ latitude, longitude, altitude }: SensorSettings): Position | undefined {
  return latitude === undefined || longitude === undefined
    ? undefined
    : { latitude, longitude, altitudeMetres: altitude };
}

export const PRESETS = {
  lowPower: { cycleCount: 50, rate: 1.2 },
  balanced: { cycleCount: 200, rate: 37 },
  highResolution: { cycleCount: 400, rate: 18 },
  fastest: { cycleCount: 50, rate: 600 },
};

export type DataKind = "real" | "simulator" | "replay";

/** What is learned from one kind of data never applies to another. */
export function dataKindOf(settings: SensorSettings): DataKind {
  if (settings.interface === "replay") return "replay";
  return settings.interface !== "flow" && chipNameOf(settings) === undefined ? "simulator" : "real";
}

/** Differs between settings under which one field may give slightly different values. */
export function gainOf(settings: SensorSettings): string {
  return `${settings.axes} ${chipSettingsOf(settings).cycleCounts.join()}`;
}
