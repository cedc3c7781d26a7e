import { type ChipSettings, RATES_HZ, RM3100_ADDRESSES } from "../chip/units";
import type { Position } from "../signal/magnetic-model";
import { SCENARIOS } from "../simulator/scenarios";
import { AXES } from "../vector";
import { booleanField, choiceField, type Field, integerField, numberField, optional } from "./fields";
import { pathField, refuse, textField } from "./fields";
import { axesField, calibrationField, orientationField, vectorField } from "./geometry";
import { replayColumnsField } from "./replay-columns";
import { type Problem, refuseProblems, type Schema, type SettingsOf } from "./schema";

const ADDRESSES = RM3100_ADDRESSES.map((address) => `0x${address.toString(16)}`);

const addressField: Field<number> = {
  default: ADDRESSES[0],
  choices: ADDRESSES,
  parse(value) {
    const address = typeof value === "object" ? NaN : Number(value);
    return RM3100_ADDRESSES.includes(address) ? address : refuse("0x20 to 0x23 (32 to 35)", value);
  },
};

const cycleCountField = integerField(200, 1, 65535);

const fields = {
  interface: choiceField(["i2c", "spi", "simulator", "replay"]),
  i2cBus: integerField(1, 0, 65535),
  i2cAddress: addressField,
  spiBus: integerField(0, 0, 65535),
  spiChipSelect: integerField(0, 0, 255),
  spiMode: choiceField([0, 3]),
  spiSpeed: integerField(1_000_000, 1000, 1_000_000),
  drdyChip: textField("gpiochip0", /^((\/dev\/)?gpiochip)?\d{1,4}$/, "a GPIO chip such as gpiochip0"),
  drdyLine: optional(integerField("", 0, 65535)),
  simScenario: choiceField(SCENARIOS),
  simField: vectorField,
  replayFile: pathField,
  replaySpeed: numberField(1, 0, 1e9),
  replayUnit: choiceField(["auto", "uT", "nT", "mG", "G"]),
  replayLoop: booleanField(false),
  replayColumns: optional(replayColumnsField),
  replayDateOrder: choiceField(["auto", "dmy", "mdy"]),
  axes: axesField,
  cycleCountX: cycleCountField,
  cycleCountY: cycleCountField,
  cycleCountZ: cycleCountField,
  // A recording may have been made at any rate; a chip's is checked by the rules.
  rate: { ...numberField(37, 0.0001, 10000, "Hz"), choices: RATES_HZ },
  calibration: optional(calibrationField),
  orientation: orientationField,
  latitude: optional(numberField("", -90, 90, "degrees")),
  longitude: optional(numberField("", -180, 360, "degrees")),
  altitude: numberField(0, -1000, 850_000, "m"),
  declination: optional(numberField("", -180, 180, "degrees")),
};

export type SensorSettings = SettingsOf<typeof fields>;

/** The interfaces that use the fields whose names start so. Other fields are for all. */
const USED_BY = Object.entries({
  i2c: ["i2c"],
  spi: ["spi"],
  drdy: ["i2c", "spi"],
  sim: ["simulator"],
  replay: ["replay"],
  cycleCount: ["i2c", "spi", "simulator"],
});

/** What `configure` may change: everything but the connection. */
export const LIVE_SENSOR_FIELDS = Object.keys(fields).filter(
  (name) => !/^(interface|i2c|spi|drdy|replay(?!Speed))/.test(name),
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
  applies: (name, settings) =>
    USED_BY.find(([start]) => name.startsWith(start))?.[1].includes(settings.interface) ?? true,
  rules(settings) {
    const problems = calibrationProblems(settings);
    if (settings.interface !== "replay" && !RATES_HZ.includes(settings.rate)) {
      problems.push({ field: "rate", text: `must be one of ${RATES_HZ.join(", ")} Hz, not ${settings.rate}.` });
    }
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
