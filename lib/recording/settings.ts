import {
  booleanField,
  choiceField,
  type Field,
  numberField,
  optional,
  pathField,
  refuse,
  textField,
} from "../settings/fields";
import type { SettingsOf } from "../settings/schema";

/** `time` is a date and time, a time of day, or a count since 1970; `s`, `ms`, `us` and `ns` count from any start. */
const ROLES = ["x", "y", "z", "time", "date", "s", "ms", "us", "ns", "-"] as const;
export type ColumnRole = (typeof ROLES)[number];

const columnsField: Field<ColumnRole[]> = {
  default: "",
  parse(value) {
    const roles = (typeof value === "string" ? value : "")
      .toLowerCase()
      .split(/[,;]/)
      .map((role) => role.trim() || "-");
    const used = roles.filter((role) => role !== "-");
    const valid =
      roles.every((role) => ROLES.includes(role as ColumnRole)) &&
      new Set(used).size === used.length &&
      used.some((role) => "xyz".includes(role));
    const expected = `a role for each column (${ROLES.join(", ")}) with at least one axis, such as "time,-,x,y,z"`;
    return valid ? (roles as ColumnRole[]) : refuse(expected, value);
  },
};

const timeZoneField: Field<string> = {
  default: "UTC",
  parse(value) {
    const name = typeof value === "string" ? value.trim() : "";
    const offset = /^(?:utc|gmt)?([+-](?:0?\d|1[0-4])(?::[0-5]\d)?)$/i.exec(name);
    try {
      return offset ? `UTC${offset[1]}` : new Intl.DateTimeFormat("en", { timeZone: name }).resolvedOptions().timeZone;
    } catch {
      return refuse('a time zone, such as "Europe/Berlin", "UTC" or "+02:00"', value);
    }
  },
};

export const replayFields = {
  replayFile: pathField,
  replaySpeed: numberField(1, 0, 1e9),
  replayUnit: choiceField(["auto", "uT", "nT", "mG", "G", "T", "counts"]),
  replayLoop: booleanField(false),
  replayColumns: optional(columnsField),
  replaySensor: optional(textField("", /^[^\0]{1,200}$/, "the name of a sensor")),
  replayDateOrder: choiceField(["auto", "dmy", "mdy"]),
  replayTimeZone: timeZoneField,
};

export type ReplaySettings = SettingsOf<typeof replayFields>;
