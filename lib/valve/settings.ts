import { sourceField } from "../report/settings";
import { LEAK_REASONS, type LeakReason } from "../report/types";
import { DAY_SECONDS, type Field, numberField, refuse } from "../settings/fields";
import type { Schema, SettingsOf } from "../settings/schema";

const LONGEST_PAYLOAD = 1000;

export type Payload = string | number | boolean;

function payloadField(fallback: string): Field<Payload> {
  return {
    default: fallback,
    parse(value) {
      if (typeof value === "number" || typeof value === "boolean") return value;
      const isText = typeof value === "string" && value.length <= LONGEST_PAYLOAD;
      return isText ? value.trim() : refuse(`a text of up to ${LONGEST_PAYLOAD} characters`, value);
    },
  };
}

/** A list, or a text with commas, as a variable would give it. */
const reasonsField: Field<LeakReason[]> = {
  default: LEAK_REASONS.filter((reason) => reason !== "no-rest").join(),
  parse(value) {
    const given: unknown = typeof value === "string" ? (value.match(/[^\s,"[\]]+/g) ?? []) : value;
    const expected = `a list of leak reasons, from ${LEAK_REASONS.join(", ")}`;
    if (!Array.isArray(given)) return refuse(expected, value);
    return given.map((item) => LEAK_REASONS.find((reason) => reason === item) ?? refuse(expected, item));
  },
};

const fields = {
  source: sourceField,
  closePayload: payloadField("CLOSE"),
  openPayload: payloadField("OPEN"),
  closeFor: reasonsField,
  grace: numberField(300, 0, DAY_SECONDS, "seconds"),
  repeatEvery: numberField(30, 0.1, DAY_SECONDS, "seconds"),
  confirmAfter: numberField(60, 0.1, DAY_SECONDS, "seconds"),
};

export type ValveSettings = SettingsOf<typeof fields>;

export const valveSchema: Schema<typeof fields> = {
  fields,
  rules({ source, closePayload, openPayload }) {
    if (source === undefined)
      return [{ field: "source", text: "is not chosen. Choose the meter that is on this pipe." }];
    return closePayload === openPayload ? [{ field: "openPayload", text: "must differ from closePayload." }] : [];
  },
};
