import type { AlarmState } from "../report/types";
import {
  booleanField,
  choiceField,
  DAY_SECONDS,
  type Field,
  numberField,
  optional,
  orWord,
  refuse,
  toNumber,
} from "../settings/fields";
import type { Problem, Schema, SettingsOf } from "../settings/schema";
import { magnitude, type Vector } from "../signal/vector";

export const CHANNELS = ["x", "y", "z", "magnitude"] as const;
export type AlarmChannel = (typeof CHANNELS)[number];
type LimitName = `${AlarmChannel}${"Low" | "High" | "Hysteresis"}`;

const limitField = optional(numberField("", -100_000, 100_000, "µT"));
const hysteresisField = optional(numberField("", 0, 100_000, "µT"));
const durationField = numberField(0, 0, 30 * DAY_SECONDS, "seconds");

const rotationField: Field<Vector> = {
  default: "",
  parse(value) {
    const parts: unknown[] = typeof value === "string" ? value.split(",") : [value].flat();
    const vector = parts.map(toNumber) as Vector;
    const isUsable = vector.length === 3 && vector.every(Number.isFinite) && magnitude(vector) > 0;
    return isUsable ? vector : refuse('the alarm.rotation of a car that came in, such as "0.1,-0.7,0.7"', value);
  },
};

const limitFields = Object.fromEntries(
  CHANNELS.flatMap((channel) => [
    [`${channel}Low`, limitField],
    [`${channel}High`, limitField],
    [`${channel}Hysteresis`, hysteresisField],
  ]),
) as Record<LimitName, Field<number | undefined>>;

const fields = {
  mode: choiceField(["absolute", "relative", "baseline"]),
  ...limitFields,
  threshold: { ...orWord("auto", numberField(2, 0.001, 100_000, "µT")), initial: "auto" },
  sensitivity: choiceField(["low", "normal", "high"], "normal"),
  baselineTime: numberField(15, 0.01, DAY_SECONDS, "seconds"),
  settleAfter: {
    ...optional(orWord("auto", orWord("never", numberField("", 0.01, 30 * DAY_SECONDS, "seconds")))),
    initial: "auto",
  },
  inward: optional(rotationField),
  raiseAfter: durationField,
  clearAfter: { ...durationField, initial: 2 },
  lockout: durationField,
  latch: booleanField(false),
  engine: choiceField(["host", "chip"]),
  output: choiceField(["field", "text", "boolean"]),
  trace: booleanField(false),
};

export type AlarmSettings = SettingsOf<typeof fields>;

export function purposeOf({ settleAfter }: AlarmSettings): AlarmState["purpose"] {
  if (settleAfter === "auto") return "driveway";
  return settleAfter === "never" ? "parking" : "other";
}

/** A latched alarm does not clear by itself, so it cannot say in time which way a vehicle went. */
export function knowsDirection({ mode, inward, latch, settleAfter }: AlarmSettings): boolean {
  return inward !== undefined && mode === "baseline" && settleAfter === "auto" && !latch;
}

export interface Limits {
  channel: AlarmChannel;
  low: number | undefined;
  high: number | undefined;
  hysteresis: number | undefined;
}

/** The channels that the settings watch. In relative mode a hysteresis alone is enough. */
export function watchedLimits(settings: AlarmSettings): Limits[] {
  return CHANNELS.map((channel) => ({
    channel,
    low: settings[`${channel}Low`],
    high: settings[`${channel}High`],
    hysteresis: settings[`${channel}Hysteresis`],
  })).filter(
    ({ low, high, hysteresis }) =>
      (low ?? high ?? (settings.mode === "relative" ? hysteresis : undefined)) !== undefined,
  );
}

function limitProblems(
  { channel, low = -Infinity, high = Infinity, hysteresis }: Limits,
  relative: boolean,
): Problem[] {
  if (low > high) return [{ field: `${channel}Low`, text: `(${low}) is above ${channel}High (${high}). Swap them.` }];
  const field = `${channel}Hysteresis`;
  if (relative && hysteresis === undefined) {
    return [{ field, text: "is blank. In relative mode, set it to the size of step that raises the alarm." }];
  }
  const neverClears = !relative && (hysteresis ?? 0) > high - low;
  return neverClears
    ? [{ field, text: "is wider than the window, so the alarm could not clear. Make it smaller." }]
    : [];
}

/** Limits on axes that the sensor does not deliver. */
export function axisProblems(settings: AlarmSettings, outputAxes: string): Problem[] {
  return watchedLimits(settings)
    .filter(({ channel }) => channel !== "magnitude" && !outputAxes.includes(channel))
    .map(({ channel, low, high }) => ({
      field: channel + (low !== undefined ? "Low" : high !== undefined ? "High" : "Hysteresis"),
      text: `watches ${channel}, which the sensor does not measure. Enable that axis, or clear the limit.`,
    }));
}

export const alarmSchema: Schema<typeof fields> = {
  fields,
  applies(name, { mode, threshold, settleAfter }) {
    if (name === "inward") return mode === "baseline" && settleAfter === "auto";
    if (name === "sensitivity") return mode === "baseline" && threshold === "auto";
    if (name in limitFields) return mode !== "baseline";
    return mode === "baseline" || !["threshold", "baselineTime", "settleAfter"].includes(name);
  },
  rules(settings) {
    const watched = watchedLimits(settings);
    const relative = settings.mode === "relative";
    if (watched.length > 0 || settings.mode === "baseline")
      return watched.flatMap((limits) => limitProblems(limits, relative));
    const text = `Set at least one limit, such as ${relative ? "zHysteresis" : "xLow or magnitudeHigh"}.`;
    return [{ field: relative ? "magnitudeHysteresis" : "magnitudeHigh", text }];
  },
};
