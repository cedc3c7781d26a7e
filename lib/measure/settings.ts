import { booleanField, choiceField, DAY_SECONDS, integerField, numberField } from "../settings/fields";
import type { Schema, SettingsOf } from "../settings/schema";

const fields = {
  mode: choiceField(["continuous", "trigger"]),
  average: integerField(1, 1, 100_000),
  interval: numberField(0, 0, DAY_SECONDS, "seconds"),
  batch: integerField(1, 1, 5000),
  heading: booleanField(false),
};

export type MeasureSettings = SettingsOf<typeof fields>;

export const measureSchema: Schema<typeof fields> = {
  fields,
  applies: (name, { mode }) => mode === "continuous" || !["interval", "batch"].includes(name),
};
