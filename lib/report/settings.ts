import { choiceField, DAY_SECONDS, numberField, optional, textField } from "../settings/fields";
import type { Schema } from "../settings/schema";
import { REPORT_KINDS } from "./types";

export const sourceField = optional(textField("", /^.{1,500}$/, "the id of a node"));

const fields = {
  source: sourceField,
  kind: choiceField(REPORT_KINDS),
  purpose: choiceField(["any", "driveway", "parking", "other"]),
  interval: numberField(10, 0.1, DAY_SECONDS, "seconds"),
};

export const reportSchema: Schema<typeof fields> = {
  fields,
  applies(name, { source, kind }) {
    if (name === "purpose") return source === undefined && kind === "alarm";
    return name !== "kind" || source === undefined;
  },
};
