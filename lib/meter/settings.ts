import { booleanField, DAY_SECONDS, type Field, numberField, optional, textField } from "../settings/fields";
import type { Schema, SettingsOf } from "../settings/schema";

const HOUR_SECONDS = 3600;
/** The simulated meter's. It is near that of many real ones, so the limits of a new node are not far out. */
export const SIMULATED_LITRES_PER_TURN = 0.05;

const volumeLimit = (initial: number): Field<number | undefined> => ({
  ...optional(numberField("", 1e-9, 1e12)),
  initial,
});

/**
 * A new node has limits for a house, in litres. They allow two hours of irrigation and a water softener. In generated
 * days, leaking homes never rested for over 50 minutes, and sound ones for at least five hours.
 */
const fields = {
  volumePerTurn: { ...numberField(1, 1e-12, 1e9), initial: SIMULATED_LITRES_PER_TURN },
  unit: {
    ...optional(textField("", /^[^\0\r\n]{1,12}$/, "a label of up to 12 characters, such as L or m³")),
    initial: "L",
  },
  reportEvery: numberField(10, 0.1, DAY_SECONDS, "seconds"),
  leakAfter: { ...optional(numberField("", 1, 30 * DAY_SECONDS, "seconds")), initial: 3 * HOUR_SECONDS },
  maxFlow: volumeLimit(40),
  maxVolume: volumeLimit(2000),
  restFor: { ...optional(numberField("", 1, 20 * HOUR_SECONDS, "seconds")), initial: 2 * HOUR_SECONDS },
  awayVolume: volumeLimit(20),
  latch: booleanField(false),
  trace: booleanField(false),
};

export type MeterSettings = SettingsOf<typeof fields>;

export const meterSchema: Schema<typeof fields> = { fields };

/** The parts of commands. */
export const totalField = numberField("", 0, 1e12);
export const snoozeField = numberField("", 0, 7 * DAY_SECONDS, "seconds");
export const awayField = booleanField(false);
