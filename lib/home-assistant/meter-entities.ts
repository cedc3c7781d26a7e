import { round } from "../numbers";
import { type Alert, LEAK_REASONS, type Report } from "../report/types";
import { converted, knownUnit, type Medium } from "../volume";
import {
  attributesOf,
  binary,
  control,
  DIAGNOSTIC,
  type Entity,
  isoTime,
  measurement,
  sensor,
  type Table,
} from "./entity";

const SNOOZE = { command: "snooze", duration: 3 * 3600 };
/** The meter's flow is a volume a minute. These are the units that Home Assistant knows, and the factor to each. */
const FLOW_UNITS: Record<string, [unit: string, factor: number]> = {
  L: ["L/min", 1],
  gal: ["gal/min", 1],
  "m³": ["m³/h", 60],
  "ft³": ["ft³/min", 1],
  CCF: ["ft³/min", 100],
};

/** What a meter's entities need beside its report. */
export interface MeterContext {
  medium: Medium;
  /** Gives the litres to publish as Use for a counted volume. Undefined while that is not known. */
  useFor(countedLitres: number): number | undefined;
  /** Whether a total that was typed may be set. */
  maySetTotal(typed: number, present: number): boolean;
  /** Those of a valve that is closed on its pipe. */
  valveAlerts: Alert[];
}

const isReal = ({ source }: Report<"meter">): boolean => source !== "simulator" && source !== "replay";

/** Why a meter's volume must not be booked, if there is a reason. */
export function reasonWithoutUse(report: Report<"meter">): string | undefined {
  const { unit, totalSet, volumeMeasured } = report;
  if (!isReal(report)) return "The sensor is not a real one";
  if (!knownUnit(unit)) return "Choose a unit such as L or m³";
  return totalSet || volumeMeasured ? undefined : "Measure the volume per turn";
}

/**
 * Home Assistant books every change of a sum's state as use, under any state class, and `last_reset` books the whole new
 * state. So the dial's total has no state class. The Energy dashboard gets the counted volume, in a unit that never changes.
 */
function volumes(report: Report<"meter">, context: MeterContext): Table {
  const { total = 0, today, totalSet, unit } = report;
  const { medium } = context;
  const known = knownUnit(unit);
  const reason = reasonWithoutUse(report);
  const useUnit = medium === "gas" ? "m³" : "L";
  const use = reason ? undefined : useOf(report, context, useUnit);
  // Gas cannot be in gallons.
  const inUnit = {
    device_class: known && (medium === "water" || known !== "gal") ? medium : undefined,
    unit_of_measurement: known ?? unit,
  };
  const useConfig = { device_class: medium, state_class: "total_increasing", unit_of_measurement: useUnit };
  return {
    total: sensor("Total", isReal(report) && totalSet ? total : undefined, inUnit),
    use: known !== undefined && sensor("Use", use, useConfig),
    use_status: { ...sensor("Use status", reason ?? "Counted", DIAGNOSTIC), outlastsFault: true },
    today: sensor("Today", today, { ...inUnit, suggested_display_precision: known === "L" ? 0 : 3 }),
    set_total: totalControl(total, known ?? unit, context),
  };
}

function useOf({ counted = 0, unit }: Report<"meter">, context: MeterContext, useUnit: string): number | undefined {
  const litres = context.useFor(converted(counted, unit, "L"));
  return litres && round(converted(litres, "L", useUnit), 6);
}

function totalControl(total: number, unit: string | undefined, context: MeterContext): Entity {
  const range = { min: 0, max: 1e12, step: 0.001, mode: "box" };
  return {
    platform: "number",
    name: "Set total",
    value: round(total, 3),
    config: { ...range, unit_of_measurement: unit, entity_category: "config", enabled_by_default: false },
    attributes: { note: "To lower the total, enter the same value twice within a minute." },
    outlastsFault: true,
    command(payload) {
      const typed = payload.trim() === "" ? NaN : Number(payload);
      return typed >= 0 && context.maySetTotal(typed, total) ? { command: "set", total: typed } : undefined;
    },
  };
}

/** A blind sensor hides no leak that was known, and cannot say that there is none. */
function leak(report: Report<"meter">, { medium, valveAlerts }: MeterContext): Table {
  const reason = report.reason ?? report.shutOff;
  const isUnknown = !reason && (report.blind === true || report.sensor === "fault");
  const alerts = [...report.alerts.filter(({ id }) => id === "leak"), ...valveAlerts];
  const figures = { reason, volume: report.leakVolume, duration: report.leakDuration, unit: report.unit };
  const reasons = { device_class: "enum", options: ["none", ...LEAK_REASONS] };
  return {
    leak: {
      ...binary("Leak", isUnknown ? null : reason !== undefined, {
        device_class: medium === "gas" ? "gas" : "moisture",
      }),
      attributes: reason ? { ...attributesOf(alerts), ...figures } : {},
      outlastsFault: true,
    },
    reason: { ...sensor("Leak reason", isUnknown ? null : (reason ?? "none"), reasons), outlastsFault: true },
  };
}

function controls({ away, snoozedUntil }: Report<"meter">): Table {
  const until = isoTime(snoozedUntil);
  const awayCommands = { ON: { command: "away", payload: true }, OFF: { command: "away", payload: false } };
  const snoozeCommands = { ON: SNOOZE, OFF: { ...SNOOZE, duration: 0 } };
  return {
    away: control("switch", "Away", awayCommands, away),
    snoozed: { ...control("switch", "Snooze", snoozeCommands, until !== undefined), attributes: { until } },
    snooze_end: { ...sensor("Snooze ends", until ?? null, { device_class: "timestamp" }), outlastsFault: true },
    snooze: control("button", "Snooze for 3 hours", { PRESS: SNOOZE }),
    reset: control("button", "Reset leak", { PRESS: { command: "reset" } }),
  };
}

export function meterEntities(report: Report<"meter">, context: MeterContext): Table {
  const known = knownUnit(report.unit);
  const [flowUnit, factor] = known ? FLOW_UNITS[known] : [`${report.unit ?? "turns"}/min`, 1];
  return {
    ...volumes(report, context),
    flow: measurement("Flow", factor * (report.flow ?? 0), flowUnit, 3, { device_class: known && "volume_flow_rate" }),
    ...leak(report, context),
    ...controls(report),
    finished_use: { platform: "event", name: "Finished use", config: { event_types: ["use", "leak"] } },
    signal: measurement("Signal", report.signal, "µT", 0, DIAGNOSTIC),
  };
}
