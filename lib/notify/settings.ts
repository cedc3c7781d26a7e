import { choiceField, DAY_SECONDS, integerField, numberField, optional } from "../settings/fields";
import { hoursField } from "../settings/hours";
import type { Schema, SettingsOf } from "../settings/schema";

const fields = {
  hours: optional(hoursField),
  vehicles: choiceField(["all", "arrivals"]),
  faultAfter: numberField(30, 0, DAY_SECONDS, "seconds"),
  repeatEvery: numberField(900, 0, DAY_SECONDS, "seconds"),
  dailyLimit: integerField(200, 1, 10_000),
};

export type NotifySettings = SettingsOf<typeof fields>;

export const notifySchema: Schema<typeof fields> = { fields };
