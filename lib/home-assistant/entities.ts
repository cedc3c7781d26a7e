// One row for each entity. Its key names its topic, and ends its `unique_id`, so a key must never change.
import { round } from "../numbers";
import { LEAK_REASONS, LEVELS, type Report, type ReportKind } from "../report/types";
import { converted, knownUnit } from "../volume";
import type { HomeAssistantSettings } from "./settings";

type Value = string | number | boolean | null | undefined;

export interface Entity {
  platform: "sensor" | "binary_sensor" | "button" | "switch" | "event" | "valve";
  name: string;
  /** More keys of its discovery message. */
  config?: Record<string, unknown>;
  /** Undefined is not published, so the entity stays unavailable. Null is "unknown". */
  value?: Value;
  /** The message that its node gets for a payload from Home Assistant. */
  command?(payload: string): Record<string, unknown> | undefined;
  /** It stays available while the sensor fails. */
  outlastsFault?: true;
}

/** A row that is false does not apply to this node. */
type Table = Record<string, Entity | false>;
type Medium = HomeAssistantSettings["medium"];

const DIAGNOSTIC = { entity_category: "diagnostic" };
/** The meter's flow is a volume a minute. These are the units that Home Assistant knows, and the factor to each. */
const FLOW_UNITS: Record<string, [unit: string, factor: number]> = {
  L: ["L/min", 1],
  gal: ["gal/min", 1],
  "m³": ["m³/h", 60],
  "ft³": ["ft³/min", 1],
  CCF: ["ft³/min", 100],
};

const sensor = (name: string, value: Value, config = {}): Entity => ({ platform: "sensor", name, value, config });
const binary = (name: string, value: Value, config = {}): Entity => ({
  platform: "binary_sensor",
  name,
  value,
  config,
});

function measurement(
  name: string,
  value: number | undefined,
  unit: string | undefined,
  decimals: number,
  config = {},
): Entity {
  const more = { unit_of_measurement: unit, state_class: "measurement", suggested_display_precision: decimals };
  return sensor(name, value === undefined ? value : round(value, decimals), { ...more, ...config });
}

function button(name: string, msg: Record<string, unknown>): Entity {
  return {
    platform: "button",
    name,
    outlastsFault: true,
    command: (payload) => (payload === "PRESS" ? { ...msg } : undefined),
  };
}

function awayCommand(payload: string): Record<string, unknown> | undefined {
  return payload === "ON" || payload === "OFF" ? { command: "away", payload: payload === "ON" } : undefined;
}

/**
 * Home Assistant books every change of a sum's state as use, under any state class, and `last_reset` books the whole new
 * state. So the dial's total has no state class. The Energy dashboard gets the counted volume, in a unit that never changes.
 */
function volumes({ total, counted = 0, totalSet, source, unit }: Report<"meter">, medium: Medium): Table {
  const known = knownUnit(unit);
  const isReal = totalSet === true && source !== "simulator" && source !== "replay";
  const useUnit = medium === "gas" ? "m³" : "L";
  const use = { device_class: medium, state_class: "total_increasing", unit_of_measurement: useUnit };
  // Gas cannot be in gallons.
  const totalClass = known && (medium === "water" || known !== "gal") ? medium : undefined;
  return {
    total: sensor("Total", isReal ? total : undefined, {
      device_class: totalClass,
      unit_of_measurement: known ?? unit,
    }),
    use: known !== undefined && sensor("Use", isReal ? round(converted(counted, known, useUnit), 6) : undefined, use),
  };
}

function meter(report: Report<"meter">, medium: Medium): Table {
  const known = knownUnit(report.unit);
  const [flowUnit, factor] = known ? FLOW_UNITS[known] : [`${report.unit ?? "turns"}/min`, 1];
  return {
    ...volumes(report, medium),
    flow: measurement("Flow", factor * (report.flow ?? 0), flowUnit, 3, { device_class: known && "volume_flow_rate" }),
    leak: binary("Leak", report.leak, { device_class: medium === "gas" ? "gas" : "moisture" }),
    reason: sensor("Leak reason", report.reason ?? "none", {
      device_class: "enum",
      options: ["none", ...LEAK_REASONS],
    }),
    away: { platform: "switch", name: "Away", value: report.away, command: awayCommand, outlastsFault: true },
    snooze: button("Snooze for 3 hours", { command: "snooze", duration: 3 * 3600 }),
    reset: button("Reset leak", { command: "reset" }),
    signal: measurement("Signal", report.signal, "µT", 0, DIAGNOSTIC),
  };
}

function alarm({ raised, purpose = "other" }: Report<"alarm">): Table {
  const [name, deviceClass] = { driveway: ["Motion", "motion"], parking: ["Occupancy", "occupancy"], other: ["Alarm"] }[
    purpose
  ];
  return {
    alarm: binary(name, raised, { device_class: deviceClass }),
    vehicle: purpose === "driveway" && {
      platform: "event",
      name: "Vehicle",
      config: { event_types: ["passed", "stayed", "left"] },
    },
    reset: button("Reset", { command: "reset" }),
  };
}

function geomag({ level, k, activity, confirmed }: Report<"geomag">): Table {
  return {
    level: sensor("Level", level, { device_class: "enum", options: LEVELS }),
    k: measurement("K index", k, undefined, 0),
    activity: measurement("Activity", activity, "nT", 0),
    confirmed: binary("Confirmed", confirmed),
  };
}

function measure(report: Report<"measure">): Table {
  const field = (name: "x" | "y" | "z" | "magnitude"): Entity | false =>
    report[name] !== undefined && measurement(`Field ${name}`, report[name], "µT", 2);
  const { heading, temperature } = report;
  return {
    x: field("x"),
    y: field("y"),
    z: field("z"),
    magnitude: field("magnitude"),
    // A mean of 359° and 1° would be 180°, so a heading has no statistics.
    heading: heading !== undefined && measurement("Heading", heading, "°", 0, { state_class: undefined }),
    temperature:
      temperature !== undefined && measurement("Temperature", temperature, "°C", 1, { device_class: "temperature" }),
  };
}

function valve({ closed, medium }: Report<"valve">): Table {
  const commands: Partial<Record<string, Record<string, unknown>>> = {
    CLOSE: { command: "close" },
    OPEN: { command: "open" },
  };
  const command = (payload: string): Record<string, unknown> | undefined =>
    Object.hasOwn(commands, payload) ? commands[payload] : undefined;
  const config = { device_class: medium };
  return {
    valve: {
      platform: "valve",
      name: "Valve",
      value: closed ? "closed" : "open",
      config,
      command,
      outlastsFault: true,
    },
  };
}

const TABLES: { [Kind in ReportKind]: (report: Report<Kind>, medium: Medium) => Table } = {
  meter,
  alarm,
  geomag,
  measure,
  valve,
};

export function entitiesOf<Kind extends ReportKind>(report: Report<Kind>, medium: Medium): [key: string, Entity][] {
  const health = binary("Sensor health", report.health === "fault", { device_class: "problem", ...DIAGNOSTIC });
  const table: Table = { ...TABLES[report.kind](report, medium), health: { ...health, outlastsFault: true } };
  return Object.entries(table).flatMap(([key, entity]): [string, Entity][] => (entity ? [[key, entity]] : []));
}
