import { choiceField, numberField, optional, pathField, textField } from "../settings/fields";
import type { Schema, SettingsOf } from "../settings/schema";

const fields = {
  format: choiceField(["csv", "runmag"]),
  mode: choiceField(["continuous", "clips"]),
  before: numberField(30, 0, 600, "seconds"),
  after: numberField(10, 0, 3600, "seconds"),
  // It becomes part of a file's name.
  station: optional(textField("", /^[A-Za-z0-9][\w-]{0,31}$/, "up to 32 letters, digits, - or _, such as W2NAF")),
  folder: pathField,
  keepMegabytes: numberField(500, 0.001, 1e7, "MB"),
};

export type RecordSettings = SettingsOf<typeof fields>;

export const recordSchema: Schema<typeof fields> = {
  fields,
  applies(name, { format, mode }) {
    if (name === "before" || name === "after") return mode === "clips";
    return name === "station" ? format === "runmag" : name !== "keepMegabytes" || format === "csv";
  },
  rules({ format, mode, station }) {
    if (format !== "runmag") return [];
    if (mode === "clips")
      return [{ field: "mode", text: "must be continuous for the runmag format, which has a file for each day." }];
    return station
      ? []
      : [{ field: "station", text: "is blank. The runmag format needs your station's name, such as W2NAF." }];
  },
};
