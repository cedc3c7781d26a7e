import { LEVELS, type Report, type ReportKind } from "../report/types";
import { attributesOf, binary, control, DIAGNOSTIC, type Entity, measurement, sensor, type Table } from "./entity";
import { type MeterContext, meterEntities } from "./meter-entities";

function alarm({ raised, purpose = "other" }: Report<"alarm">): Table {
  const names = { driveway: ["Motion", "motion"], parking: ["Occupancy", "occupancy"], other: ["Alarm"] };
  const [name, deviceClass] = names[purpose];
  return {
    alarm: binary(name, raised, { device_class: deviceClass }),
    vehicle: {
      isRemoved: purpose !== "driveway",
      platform: "event",
      name: "Vehicle",
      config: { event_types: ["passed", "stayed", "left"] },
    },
    reset: control("button", "Reset", { PRESS: { command: "reset" } }),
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
  /** A node that is stopped has only its last reading, which would pass for the present one. */
  function row(
    key: "x" | "y" | "z" | "magnitude" | "heading" | "temperature",
    name: string,
    unit: string,
    decimals: number,
    config = {},
  ): Entity | false {
    return (
      report[key] !== undefined && measurement(name, report.stopped ? undefined : report[key], unit, decimals, config)
    );
  }
  return {
    x: row("x", "Field x", "µT", 2),
    y: row("y", "Field y", "µT", 2),
    z: row("z", "Field z", "µT", 2),
    magnitude: row("magnitude", "Field magnitude", "µT", 2),
    // A mean of 359° and 1° would be 180°, so a heading has no statistics.
    heading: row("heading", "Heading", "°", 0, { state_class: undefined }),
    temperature: row("temperature", "Temperature", "°C", 1, { device_class: "temperature" }),
  };
}

function valve({ closed, state, alerts }: Report<"valve">, { medium }: MeterContext): Table {
  const commands = { CLOSE: { command: "close" }, OPEN: { command: "open" } };
  // It is closed only once the flow has stopped.
  const positions = { closed: "closed", failed: "open", unconfirmed: null, closing: "closing" };
  const position = closed ? positions[state as keyof typeof positions] : "open";
  const entity = control("valve", "Valve", commands, position);
  return {
    valve: { ...entity, config: { device_class: medium }, attributes: { phase: state, ...attributesOf(alerts) } },
  };
}

const TABLES: { [Kind in ReportKind]: (report: Report<Kind>, context: MeterContext) => Table } = {
  meter: meterEntities,
  alarm,
  geomag,
  measure,
  valve,
};

function health({ health, alerts, blind }: Pick<Report<"meter">, "health" | "alerts" | "blind">): Entity {
  const faults = alerts.filter(
    ({ id }) => id === "sensor" || id === "storage" || (id === "valve" && health === "fault"),
  );
  const hasProblem = health === "fault" || faults.length > 0;
  const entity = binary("Sensor health", !hasProblem && blind ? null : hasProblem, {
    device_class: "problem",
    ...DIAGNOSTIC,
  });
  return { ...entity, attributes: attributesOf(faults), outlastsFault: true };
}

export function entitiesOf<Kind extends ReportKind>(
  report: Report<Kind>,
  context: MeterContext,
): [key: string, Entity][] {
  // A node that could not start knows nothing else.
  const table: Table = { ...(report.sensor && TABLES[report.kind](report, context)), health: health(report) };
  return Object.entries(table).flatMap(([key, entity]): [string, Entity][] => (entity ? [[key, entity]] : []));
}
