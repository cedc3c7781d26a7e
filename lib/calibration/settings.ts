import { booleanField, choiceField, numberField, optional } from "../settings/fields";
import type { Schema } from "../settings/schema";

const fields = {
  fit: choiceField(["3d", "flat"]),
  fieldStrength: optional(numberField("", 0.1, 800, "µT")),
  apply: booleanField(true),
  keep: { ...booleanField(false), initial: true },
  onStart: booleanField(false),
};

export const calibrateSchema: Schema<typeof fields> = {
  fields,
  applies: (name, { apply }) => apply || name !== "keep",
};
