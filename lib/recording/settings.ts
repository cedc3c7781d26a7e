import { booleanField, choiceField, type Field, numberField, optional, pathField, refuse } from "../settings/fields";
import type { SettingsOf } from "../settings/schema";

/** `time` is a date and time, a time of day, or a count since 1970; `ms` and `s` count from any start. */
const ROLES = ["x", "y", "z", "time", "date", "ms", "s", "-"] as const;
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

export const replayFields = {
  replayFile: pathField,
  replaySpeed: numberField(1, 0, 1e9),
  replayUnit: choiceField(["auto", "uT", "nT", "mG", "G"]),
  replayLoop: booleanField(false),
  replayColumns: optional(columnsField),
  replayDateOrder: choiceField(["auto", "dmy", "mdy"]),
};

export type ReplaySettings = SettingsOf<typeof replayFields>;
