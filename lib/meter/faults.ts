import { Rm3100Error } from "../errors";
import type { SensorSettings } from "../sensor/settings";
import type { Condition } from "./condition";
import { HIGHEST_FILTERED_TURNS_PER_SECOND } from "./speed-limit";

const FEWEST_SAMPLES_A_TURN = 5;

export function totalLostError(): Rm3100Error {
  return new Rm3100Error(
    "RM3100_STATE",
    'The saved total was lost, so counting has started again from 0. Send msg.command "set" with the reading of the dial in msg.total.',
  );
}

/** The fault that a condition of the counter is, if it is one. */
export function signalError(condition: Condition): Rm3100Error | undefined {
  switch (condition) {
    case "too-fast":
      return new Rm3100Error(
        "RM3100_TOO_FAST",
        "The flow is too fast for the sensor's rate, so turns may be missed. Check for a burst pipe. Then raise the sensor's rate, or choose its Fastest preset.",
      );
    case "weak":
      return new Rm3100Error(
        "RM3100_SIGNAL",
        "The magnet's signal is too weak (under 3 µT), so turns may be missed. Move the sensor closer to the meter's register, and enable all of its axes.",
      );
    case "misfit":
      return new Rm3100Error(
        "RM3100_SIGNAL",
        "The field no longer fits the magnet's pattern. Check that the sensor is still on the meter. If it was moved on purpose, let the meter turn: the new pattern is then learned.",
      );
    default:
      return undefined;
  }
}

/** A warning that the flow is near what the sensor can follow, with the setting that cures it. */
export function speedAdvice(turnsPerSecond: number, periodMs: number, sensor: SensorSettings): string | undefined {
  if (sensor.humFilter && turnsPerSecond > HIGHEST_FILTERED_TURNS_PER_SECOND) {
    return "The meter turns too fast for humFilter, so turns may be missed. Turn it off: this node removes hum by itself.";
  }
  return turnsPerSecond * periodMs * FEWEST_SAMPLES_A_TURN > 1000
    ? "The rate is too low for this flow, so turns may be missed. Raise the sensor's rate, or choose its Fastest preset."
    : undefined;
}
