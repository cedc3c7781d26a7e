import { booleanField, choiceField, DAY_SECONDS, integerField, numberField, optional } from "../settings/fields";
import type { Schema, SettingsOf } from "../settings/schema";

const fields = {
  mode: choiceField(["continuous", "trigger"]),
  average: integerField(1, 1, 100_000),
  interval: { ...numberField(0, 0, DAY_SECONDS, "seconds"), initial: 1 },
  batch: integerField(1, 1, 5000),
  heading: booleanField(false),
  unit: choiceField(["uT", "nT", "mG"]),
  decimals: { ...optional(integerField("", 0, 10)), initial: 3 },
};

export type MeasureSettings = SettingsOf<typeof fields>;

export const measureSchema: Schema<typeof fields> = {
  fields,
  applies: (name, { mode }) => mode === "continuous" || !["interval", "batch"].includes(name),
};

/** How many of each unit make a µT. */
export const PER_MICROTESLA = { uT: 1, nT: 1000, mG: 10 };

export function messagesPerSecond({ average, interval, batch }: MeasureSettings, rateHz: number): number {
  return Math.min(rateHz / average, 1 / interval) / batch;
}
