import {
  booleanField,
  choiceField,
  DAY_SECONDS,
  type Field,
  numberField,
  optional,
  textField,
} from "../settings/fields";
import type { Schema, SettingsOf } from "../settings/schema";
import { converted, MEDIA } from "../volume";
import { allowedField } from "./leaks/allowed";

const HOUR_SECONDS = 3600;
/** The simulated meter's. It is near that of many real ones, so the limits of a new node are not far out. */
export const SIMULATED_LITRES_PER_TURN = 0.05;

/**
 * The limits that the dialog gives each medium, in litres and seconds. Those for water are from real households, as
 * docs/internals/accuracy.md shows. Gas has no limit on one use or on rest, since a boiler can burn all day and a pilot
 * light never stops. Its flow is what a household's meter is rated for, and its away volume six hours of a furnace.
 */
export const USUAL_LIMITS = {
  water: { maxFlow: 40, maxVolume: 400, awayVolume: 20, leakAfter: 3 * HOUR_SECONDS, restFor: 2 * HOUR_SECONDS },
  gas: { maxFlow: 100, maxVolume: "", awayVolume: 20_000, leakAfter: "", restFor: "" },
} as const;
const { water } = USUAL_LIMITS;

const volumeLimit = (initial: number): Field<number | undefined> => ({
  ...optional(numberField("", 1e-9, 1e12)),
  initial,
});

const fields = {
  volumePerTurn: { ...numberField(1, 1e-12, 1e9), initial: SIMULATED_LITRES_PER_TURN },
  unit: {
    ...optional(textField("", /^[^\0\r\n]{1,12}$/, "a label of up to 12 characters, such as L or m³")),
    initial: "L",
  },
  reportEvery: numberField(10, 0.1, DAY_SECONDS, "seconds"),
  leakAfter: { ...optional(numberField("", 1, 30 * DAY_SECONDS, "seconds")), initial: water.leakAfter },
  maxFlow: volumeLimit(water.maxFlow),
  maxVolume: volumeLimit(water.maxVolume),
  restFor: { ...optional(numberField("", 1, 20 * HOUR_SECONDS, "seconds")), initial: water.restFor },
  awayVolume: volumeLimit(water.awayVolume),
  allowed: allowedField,
  medium: choiceField(MEDIA),
  latch: booleanField(false),
  trace: booleanField(false),
};

export type MeterSettings = SettingsOf<typeof fields>;

export const meterSchema: Schema<typeof fields> = { fields };

/** Whether the volume per turn is other than a new node's, allowing for the rounding in another unit. */
export function isVolumeMeasured({ volumePerTurn, unit }: MeterSettings): boolean {
  return Math.abs(converted(volumePerTurn, unit, "L") / SIMULATED_LITRES_PER_TURN - 1) > 1e-5;
}

/** The parts of commands. */
export const totalField = numberField("", 0, 1e12);
export const snoozeField = numberField("", 0, 7 * DAY_SECONDS, "seconds");
export const snoozeFlowField = optional(numberField("", 1e-9, 1e12));
export const awayField = booleanField(false);
