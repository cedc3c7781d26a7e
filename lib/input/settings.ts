import { replayFields } from "../recording/settings";
import type { Schema, SettingsOf } from "../settings/schema";

const fields = {
  unit: replayFields.replayUnit,
  columns: replayFields.replayColumns,
  select: replayFields.replaySensor,
};

export type InputSettings = SettingsOf<typeof fields>;

export const inputSchema: Schema<typeof fields> = { fields };

/** The reader's messages speak of a recording and its settings. */
export function inInputWords(text: string): string {
  return text
    .replace(
      / Check that replayFile is the right file(, and not damaged)?\./,
      " Send x, y and z as an object, or as a line such as x=20.1 y=-5.2 z=45.3.",
    )
    .replaceAll("replayUnit", "the input node's unit")
    .replaceAll("replayColumns", "the input node's columns")
    .replaceAll("replaySensor", "the input node's select")
    .replace(/\b([Tt])he recording/g, "$1he input");
}
