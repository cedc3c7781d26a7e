import type { SensorSettings } from "../sensor/settings";
import type { TurnCounter } from "./counter";
import { WEAK_SWING_MICROTESLA } from "./settings";

const FEWEST_SAMPLES_A_TURN = 5;
/** The hum filter passes about 12 Hz. */
const MOST_FILTERED_TURNS = 8;

/** Why the count may be wrong, with the setting that cures it. Each text is the same every time. */
export function adviceOn(counter: TurnCounter, turnsPerMinute: number, sensor: SensorSettings): string | undefined {
  const turnsPerSecond = turnsPerMinute / 60;
  if (sensor.humFilter && turnsPerSecond > MOST_FILTERED_TURNS) {
    return "The meter turns too fast for humFilter, so turns may be missed. Turn it off: this node removes hum by itself.";
  }
  if (counter.ranBackwards || turnsPerSecond * counter.periodMs * FEWEST_SAMPLES_A_TURN > 1000) {
    const sign = counter.ranBackwards ? "The meter seems to turn backwards, as it does when the rate" : "The rate";
    return `${sign} is too low for this flow, so turns may be missed. Raise the sensor's rate, or choose its Fastest preset.`;
  }
  if (counter.swingsWeakly || (counter.pattern?.swing ?? Infinity) < WEAK_SWING_MICROTESLA) {
    return "The magnet's signal is too weak (under 3 µT), so turns may be missed. Move the sensor closer to the meter's register, and enable all of its axes.";
  }
  return undefined;
}
