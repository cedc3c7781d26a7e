import { booleanField, DAY_SECONDS, numberField, optional, textField } from "../settings/fields";
import type { Schema, SettingsOf } from "../settings/schema";

const fields = {
  volumePerTurn: numberField(1, 1e-12, 1e9),
  unit: optional(textField("", /^[^\0\r\n]{1,12}$/, "a label of up to 12 characters, such as L or m³")),
  reportEvery: numberField(10, 0.1, DAY_SECONDS, "seconds"),
  leakAfter: optional(numberField("", 1, 30 * DAY_SECONDS, "seconds")),
  trace: booleanField(false),
};

export type MeterSettings = SettingsOf<typeof fields>;

export const meterSchema: Schema<typeof fields> = { fields };

export const totalField = numberField("", 0, 1e12);
