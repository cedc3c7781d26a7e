import type { Words } from "../recording/row";
import { replayFields } from "../recording/settings";
import { numberField, optional } from "../settings/fields";
import type { Schema, SettingsOf } from "../settings/schema";

const fields = {
  unit: replayFields.replayUnit,
  countsPerMicrotesla: optional(numberField("", 1e-3, 1e6)),
  columns: replayFields.replayColumns,
  select: replayFields.replaySensor,
};

export type InputSettings = SettingsOf<typeof fields>;

export const inputSchema: Schema<typeof fields> = {
  fields,
  applies: (name, { unit }) => name !== "countsPerMicrotesla" || unit === "counts" || unit === "auto",
};

export const INPUT_WORDS: Words = {
  source: "input",
  unit: "the input node's unit",
  columns: "the input node's columns",
  sensor: "the input node's select",
  noReadings: "Send x, y and z as an object, or as a line such as x=20.1 y=-5.2 z=45.3.",
  gain: "countsPerMicrotesla, or an RM3100's cycle counts",
};
