import { type ErrorCode, reasonOf, Rm3100Error } from "../errors";
import type { Field } from "./fields";

export type Fields = Record<string, Field<unknown>>;
export type Properties = Record<string, unknown>;
export type SettingsOf<F extends Fields> = { [Name in keyof F]: ReturnType<F[Name]["parse"]> };

export interface Problem {
  field: string;
  /** Goes on from the field's name, unless it starts with a capital. */
  text: string;
  code?: ErrorCode;
}

export interface Schema<F extends Fields = Fields> {
  fields: F;
  /** Whether a field matters, given the fields before it. One that does not is hidden, and takes its default. */
  applies?(name: string, settings: SettingsOf<F>): boolean;
  /** Problems between fields that are each valid. */
  rules?(settings: SettingsOf<F>): Problem[];
}

export function isEnvReference(value: unknown): value is string {
  return typeof value === "string" && /^\$(\{[^}\s]+\}|\([^)\s]+\))$/.test(value);
}

function isBlank(value: unknown): boolean {
  return value === undefined || value === null || (typeof value === "string" && value.trim() === "");
}

/** Reads every field. One with a problem takes its default, so that the settings are always whole. */
export function examine<F extends Fields>(
  schema: Schema<F>,
  properties: Properties,
): { settings: SettingsOf<F>; problems: Problem[] } {
  const values: Properties = {};
  const settings = values as SettingsOf<F>;
  const problems: Problem[] = [];
  for (const [name, field] of Object.entries(schema.fields)) {
    const value = properties[name];
    values[name] = field.parse(field.default);
    if (isBlank(value) || schema.applies?.(name, settings) === false) continue;
    try {
      if (isEnvReference(value)) throw new Error(`refers to ${value}, which is not set. Define that variable.`);
      values[name] = field.parse(value);
    } catch (error) {
      problems.push({ field: name, text: reasonOf(error), code: field.code });
    }
  }
  return { settings, problems: problems.length > 0 ? problems : (schema.rules?.(settings) ?? []) };
}

export function problemText({ field, text }: Problem): string {
  return /^[A-Z]/.test(text) ? text : `${field} ${text}`;
}

export function refuseProblems(problems: Problem[]): void {
  if (problems.length === 0) return;
  const message = problems.map(problemText).join(" ");
  throw new Rm3100Error(problems[0].code ?? "RM3100_SETTINGS", message);
}

export function parseSettings<F extends Fields>(schema: Schema<F>, properties: Properties): SettingsOf<F> {
  const { settings, problems } = examine(schema, properties);
  refuseProblems(problems);
  return settings;
}

/** The properties after a `configure` command, which may change only the ones named. */
export function withChanges(properties: Properties, changes: unknown, changeable: string[]): Properties {
  const list = `It can hold ${changeable.join(", ")}.`;
  if (typeof changes !== "object" || changes === null || Array.isArray(changes)) {
    throw new Rm3100Error("RM3100_SETTINGS", `configure needs an object in msg.settings. ${list}`);
  }
  const stranger = Object.keys(changes).find((name) => !changeable.includes(name));
  if (stranger === undefined) return { ...properties, ...changes };
  throw new Rm3100Error("RM3100_SETTINGS", `${stranger.slice(0, 40)} cannot be changed by msg.settings. ${list}`);
}
