import { booleanField, numberField, pathField, textField, USER_DIR } from "../settings/fields";
import type { Schema, SettingsOf } from "../settings/schema";

const fields = {
  k9: numberField(500, 50, 10_000, "nT"),
  yellow: numberField(50, 1, 100_000, "nT"),
  amber: numberField(100, 1, 100_000, "nT"),
  red: numberField(200, 1, 100_000, "nT"),
  // It becomes part of file names and of fixed-width headers.
  station: textField("XXX", /^[A-Za-z0-9]{3,6}$/, "3 to 6 letters or digits"),
  logFolder: { ...pathField, initial: `${USER_DIR}/rm3100` },
  trace: booleanField(false),
};

export type GeomagSettings = SettingsOf<typeof fields>;

export const geomagSchema: Schema<typeof fields> = {
  fields,
  rules({ yellow, amber, red }) {
    if (amber <= yellow) return [{ field: "amber", text: `must be above yellow (${yellow} nT).` }];
    return red <= amber ? [{ field: "red", text: `must be above amber (${amber} nT).` }] : [];
  },
};
