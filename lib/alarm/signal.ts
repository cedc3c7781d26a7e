import { fieldPayload } from "../sensor/message";
import type { Vector } from "../signal/vector";
import type { AlarmStateMachine } from "./state-machine";
import type { Breach } from "./rules/rule";

export interface Signal {
  axis: Breach["axis"];
  value: number;
  /** In baseline mode. */
  threshold?: number;
}

/** What an alarm is watching, in µT: the distance from the background, or the channel that is nearest its limits. */
export function signalOf({ output, limits }: AlarmStateMachine, field: Vector): Signal | undefined {
  if (output) return { axis: "distance", value: output.distance, threshold: output.threshold };
  const values = fieldPayload(field);
  const watched = limits.map(({ channel, low = -Infinity, high = Infinity }) => {
    const value = values[channel] ?? NaN;
    return { axis: channel, value, room: Math.min(value - low, high - value) };
  });
  const nearest = watched.sort((a, b) => a.room - b.room).at(0);
  return nearest && { axis: nearest.axis, value: nearest.value };
}
