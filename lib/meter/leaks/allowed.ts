import { reasonOf } from "../../errors";
import { DAY_SECONDS, type Field, numberField, optional, textField } from "../../settings/fields";
import { type Hours, hoursField, isWithin, lengthOfHours } from "../../settings/hours";
import { examine, problemText, type Properties, type Schema } from "../../settings/schema";

export const MOST_ROWS = 50;

/** A use that the owner has called normal. Flows are in the meter's unit a minute. */
export interface AllowedUse {
  name: string | undefined;
  minFlow: number;
  maxFlow: number;
  /** The most seconds in one use. */
  duration: number | undefined;
  hours: Hours | undefined;
}

/** The same, as a flow file holds it. */
export interface AllowedRow {
  name?: string;
  minFlow: number;
  maxFlow: number;
  duration?: number;
  hours?: string;
}

const fields = {
  name: optional(textField("", /^[^\0]{1,100}$/, "a text of up to 100 characters")),
  minFlow: numberField(0, 0, 1e12),
  maxFlow: optional(numberField("", 1e-9, 1e12)),
  duration: optional(numberField("", 1, 30 * DAY_SECONDS, "seconds")),
  hours: optional(hoursField),
};

const rowSchema: Schema<typeof fields> = {
  fields,
  rules({ minFlow, maxFlow }) {
    if (maxFlow === undefined) return [{ field: "maxFlow", text: "is missing." }];
    return maxFlow < minFlow ? [{ field: "maxFlow", text: "must be at least minFlow." }] : [];
  },
};

/** Throws an Error that says what is wrong with the row. */
export function parseRow(row: unknown): AllowedUse {
  if (typeof row !== "object" || row === null) throw new Error("it must be an object with minFlow and maxFlow.");
  const { settings, problems } = examine(rowSchema, row as Properties);
  if (problems.length > 0) throw new Error(problemText(problems[0]));
  return settings as AllowedUse;
}

/** A list, or its JSON, as a variable would give it. Undefined for anything else. */
export function rowsIn(value: unknown): unknown[] | undefined {
  try {
    const rows: unknown = typeof value === "string" ? JSON.parse(value || "[]") : value;
    return Array.isArray(rows) ? rows : undefined;
  } catch {
    return undefined;
  }
}

export const allowedField: Field<AllowedUse[]> = {
  default: "",
  parse(value) {
    const rows = rowsIn(value);
    if (!rows || rows.length > MOST_ROWS)
      throw new Error(`must be a list of up to ${MOST_ROWS} rows, each {name, minFlow, maxFlow, duration, hours}.`);
    return rows.map((row, index) => {
      try {
        return parseRow(row);
      } catch (error) {
        throw new Error(`has a mistake in row ${index + 1}: ${reasonOf(error)}`, { cause: error });
      }
    });
  },
};

/** Whether a flow at this time lies within a row, however long it lasts. */
export function matches({ minFlow, maxFlow, hours }: AllowedUse, flow: number, wallMs: number): boolean {
  return flow >= minFlow && flow <= maxFlow && (!hours || isWithin(hours, wallMs));
}

/** The most that a leak which looks like this use can lose before the rules count it. It is infinite if they never do. */
export function largestLoss({ maxFlow, duration = Infinity, hours }: AllowedUse): number {
  return (maxFlow * Math.min(duration, hours ? lengthOfHours(hours) : Infinity)) / 60;
}
