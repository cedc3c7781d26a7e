import { type Field, refuse } from "./fields";

/** `time` is a date and time, a time of day, or a count since 1970; `ms` and `s` count from any start. */
const ROLES = ["x", "y", "z", "time", "date", "ms", "s", "-"] as const;
export type ColumnRole = (typeof ROLES)[number];

export const replayColumnsField: Field<ColumnRole[]> = {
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
