import { type ErrorCode, quote, reasonOf } from "../errors";
import type { Vector } from "../signal/vector";

/** One setting: its default, and how to read it. Editor and runtime both use this. */
export interface Field<T> {
  /** What a missing or blank property means. Saved flows rely on it, so it never changes. */
  readonly default: string | number | boolean;
  /** What a new node holds, where that is better than the default. */
  readonly initial?: string | number | boolean;
  /** Throws an Error whose message goes on from the setting's name. */
  parse(value: unknown): T;
  /** The allowed values of a list. */
  readonly choices?: readonly (string | number)[];
  readonly code?: ErrorCode;
}

export function refuse(expected: string, value: unknown): never {
  throw new Error(`must be ${expected}, not ${quote(value)}.`);
}

/** A number, or its text with a decimal point or comma. NaN for anything else. */
export function toNumber(value: unknown): number {
  if (typeof value === "number") return Number.isFinite(value) ? value : NaN;
  const isNumeral = typeof value === "string" && /^\s*[+-]?(\d+([.,]\d*)?|[.,]\d+)(e[+-]?\d+)?\s*$/i.test(value);
  return isNumeral ? toNumber(Number(value.replace(",", "."))) : NaN;
}

const SECONDS_IN: [RegExp, number][] = [
  [/^ms$/i, 0.001],
  [/^(s|secs?|seconds?)$/i, 1],
  [/^(m|mins?|minutes?)$/i, 60],
  [/^(h|hrs?|hours?)$/i, 3600],
  [/^(d|days?)$/i, 86_400],
];

/** Seconds, or a text such as "90s", "5 min" or "1h 30min". NaN for anything else. */
export function toSeconds(value: unknown): number {
  if (typeof value !== "string" || value.length > 40 || !/^\s*([\d.,]+\s*[a-z]+\s*)+$/i.test(value))
    return toNumber(value);
  const parts = [...value.matchAll(/([\d.,]+)\s*([a-z]+)/gi)];
  return parts.reduce(
    (sum, [, count, unit]) => sum + toNumber(count) * (SECONDS_IN.find(([name]) => name.test(unit))?.[1] ?? NaN),
    0,
  );
}

/** With the unit "seconds", it also takes a duration with a unit of its own. */
export function numberField(fallback: number | "", lowest: number, highest: number, unit = ""): Field<number> {
  return {
    default: fallback,
    parse(value) {
      const number = unit === "seconds" ? toSeconds(value) : toNumber(value);
      return number >= lowest && number <= highest
        ? number
        : refuse(`a number from ${lowest} to ${highest} ${unit}`.trim(), value);
    },
  };
}

/** Decimal or hex. A comma is refused, since 1,000 could be one or a thousand. */
export function integerField(fallback: number | "", lowest: number, highest: number): Field<number> {
  return {
    default: fallback,
    parse(value) {
      const isNumeral = typeof value === "string" && /^\s*(\d+|0x[\da-f]+)\s*$/i.test(value);
      const number = typeof value === "number" || isNumeral ? Number(value) : NaN;
      const fits = Number.isInteger(number) && number >= lowest && number <= highest;
      return fits ? number : refuse(`a whole number from ${lowest} to ${highest}`, value);
    },
  };
}

export function optional<T>(field: Field<T>): Field<T | undefined> {
  return { ...field, default: "", parse: (value) => (value === "" ? undefined : field.parse(value)) };
}

/** The field's values, or this one word. */
export function orWord<const Word extends string, T>(word: Word, field: Field<T>): Field<T | Word> {
  return {
    ...field,
    parse(value) {
      if (typeof value === "string" && value.trim().toLowerCase() === word) return word;
      try {
        return field.parse(value);
      } catch (error) {
        throw new Error(reasonOf(error).replace("must be", `must be "${word}" or`), { cause: error });
      }
    },
  };
}

export function choiceField<const T extends string | number>(
  choices: readonly T[],
  fallback: T = choices[0],
): Field<T> {
  const matches = (choice: T, value: unknown): boolean =>
    typeof choice === "number"
      ? choice === toNumber(value)
      : typeof value === "string" && choice.toLowerCase() === value.trim().toLowerCase();
  return {
    default: fallback,
    choices,
    parse: (value) => choices.find((choice) => matches(choice, value)) ?? refuse(`one of ${choices.join(", ")}`, value),
  };
}

export function booleanField(fallback: boolean): Field<boolean> {
  return {
    default: fallback,
    parse(value) {
      const word = ["string", "number", "boolean"].includes(typeof value) ? `${value as string}`.trim() : "";
      if (/^(true|1|yes|on)$/i.test(word)) return true;
      return /^(false|0|no|off)$/i.test(word) ? false : refuse("true or false", value);
    },
  };
}

export function textField(fallback: string, pattern: RegExp, expected: string): Field<string> {
  return {
    default: fallback,
    parse(value) {
      const text = typeof value === "string" || typeof value === "number" ? String(value).trim() : undefined;
      return text !== undefined && pattern.test(text) ? text : refuse(expected, value);
    },
  };
}

/** Far beyond any field that the chip can measure, and far below where arithmetic fails. */
export const LARGEST_MICROTESLA = 100_000;

/** Three numbers, none larger than `limit`. */
export function toVector(value: unknown, limit: number): Vector | undefined {
  const numbers = Array.isArray(value) && value.length === 3 ? value.map(toNumber) : [NaN];
  return numbers.every((number) => Math.abs(number) <= limit) ? (numbers as Vector) : undefined;
}

/** "20,-5,45"; with decimal commas, "20,5; -5; 45". */
export const vectorField: Field<Vector> = {
  default: "20,-5,45",
  parse(value) {
    const parts = typeof value === "string" ? value.split(value.includes(";") ? ";" : ",") : value;
    return (
      toVector(parts, LARGEST_MICROTESLA) ?? refuse('three numbers in µT, such as "20,-5,45" or "20,5; -5; 45"', value)
    );
  },
};

export const pathField = optional(textField("", /^[^\0]{1,4096}$/, "a path"));
export const DAY_SECONDS = 86_400;
/** At the start of a path, it stands for Node-RED's user folder. */
export const USER_DIR = "{userDir}";
