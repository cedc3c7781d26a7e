import { sourceField } from "../report/settings";
import { choiceField, optional, textField } from "../settings/fields";
import type { Schema, SettingsOf } from "../settings/schema";
import { MEDIA } from "../volume";

const fields = {
  source: sourceField,
  medium: { ...choiceField([...MEDIA, "meter"]), initial: "meter" },
  deviceId: optional(textField("", /^[\w-]{1,64}$/, "up to 64 letters, digits, - or _")),
  prefix: textField("homeassistant", /^[\w-]+(\/[\w-]+){0,5}$/, "a topic, such as homeassistant"),
};

export type HomeAssistantSettings = SettingsOf<typeof fields>;

export const homeAssistantSchema: Schema<typeof fields> = { fields };

export function deviceIdOf({ deviceId, source }: HomeAssistantSettings & { source: string }): string {
  return deviceId ?? `rm3100_${source.replace(/[^\w-]/g, "_")}`;
}
