import { round } from "../numbers";
import type { Alert } from "../report/types";

export type Value = string | number | boolean | null | undefined;
export type Command = Record<string, unknown>;

export interface Entity {
  platform: "sensor" | "binary_sensor" | "button" | "switch" | "event" | "number" | "valve";
  name: string;
  /** More keys of its discovery message. */
  config?: Record<string, unknown>;
  /** Undefined is not published, so the entity stays unavailable. Null is "unknown". */
  value?: Value;
  attributes?: Record<string, unknown>;
  /** The message that its node gets for a payload from Home Assistant. */
  command?(payload: string): Command | undefined;
  /** It stays available while the sensor fails. */
  outlastsFault?: true;
  /** A setting rules it out, so Home Assistant is to delete it. A value that is missing for now is no reason for that. */
  isRemoved?: boolean;
}

/** By key. A key names its topic, and ends its `unique_id`, so it must never change. A row that is false is left out. */
export type Table = Record<string, Entity | false>;

export const DIAGNOSTIC = { entity_category: "diagnostic" };

export const sensor = (name: string, value: Value, config = {}): Entity => ({
  platform: "sensor",
  name,
  value,
  config,
});

export const binary = (name: string, value: Value, config = {}): Entity => ({
  platform: "binary_sensor",
  name,
  value,
  config,
});

export function measurement(
  name: string,
  value: number | undefined,
  unit: string | undefined,
  decimals: number,
  config = {},
): Entity {
  const more = { unit_of_measurement: unit, state_class: "measurement", suggested_display_precision: decimals };
  return sensor(name, value === undefined ? value : round(value, decimals), { ...more, ...config });
}

/** An entity that gives its node a message for each of these payloads. */
export function control(
  platform: Entity["platform"],
  name: string,
  commands: Record<string, Command>,
  value?: Value,
): Entity {
  const command = (payload: string): Command | undefined =>
    Object.hasOwn(commands, payload) ? { ...commands[payload] } : undefined;
  return { platform, name, value, command, outlastsFault: true };
}

export const isoTime = (wallMs: number | undefined): string | undefined =>
  wallMs === undefined ? undefined : new Date(wallMs).toISOString();

/** The gravest alert's facts, and the words of all. */
export function attributesOf(alerts: Alert[]): Record<string, unknown> {
  if (alerts.length === 0) return {};
  const [{ severity, since, code }] = alerts;
  return { text: alerts.map(({ text }) => text).join(" "), severity, since: isoTime(since), code };
}
