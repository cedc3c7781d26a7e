import { Rm3100Error } from "../errors";
import { HIGH_FLOW_ADVICE } from "../report/sentences";
import { PRESETS, type SensorSettings } from "../sensor/settings";
import type { Medium } from "../volume";
import type { Condition } from "./condition";
import { HIGHEST_FILTERED_TURNS_PER_SECOND } from "./speed-limit";

const FEWEST_SAMPLES_A_TURN = 5;

export function totalLostError(): Rm3100Error {
  return new Rm3100Error(
    "RM3100_STATE",
    'The saved total was lost, so counting has started again from 0. Send msg.command "set" with the reading of the dial in msg.total.',
  );
}

function howToRaiseRate({ interface: source, rate, humFilter }: SensorSettings): string {
  if (source === "flow") return "Have the sender measure more often.";
  if (rate < PRESETS.fastest.rate || humFilter) return "Raise the sensor's rate, or choose its Fastest preset.";
  return source === "spi"
    ? "The sensor is already at its highest rate."
    : "The sensor is at its highest rate, so the bus may be the limit. Use I2C at 400 kHz, or SPI.";
}

/** The fault that a condition of the counter is, if it is one. */
export function signalError(condition: Condition, sensor: SensorSettings, medium: Medium): Rm3100Error | undefined {
  switch (condition) {
    case "too-fast":
      return new Rm3100Error(
        "RM3100_TOO_FAST",
        `The flow is too fast for the sensor's rate, so turns may be missed. ${HIGH_FLOW_ADVICE[medium]} ${howToRaiseRate(sensor)}`,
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
    case "doubtful":
      return new Rm3100Error(
        "RM3100_SIGNAL",
        'A repeating signal is not being counted, and it may be the magnet\'s. If the sensor was moved, open the node and press "Learn it", or send msg.command "relearn".',
      );
    case "erratic":
      return new Rm3100Error(
        "RM3100_SIGNAL",
        "The readings jump at random, so turns may be missed. Check the sensor's wiring and supply, and replace the sensor if it goes on.",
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
    ? `The rate is too low for this flow, so turns may be missed. ${howToRaiseRate(sensor)}`
    : undefined;
}
