import type { CsvSample } from "../recording/sample-csv";
import { correct, type Correction } from "../sensor/correction";
import { fieldPayload } from "../sensor/message";
import { decimate } from "../signal/decimate";
import { median } from "../signal/statistics";
import type { AlarmChannel, AlarmSettings } from "./settings";
import { signalOf } from "./signal";
import { AlarmStateMachine } from "./state-machine";

const DRAWN_POINTS = 200;
/** A lower threshold may raise the alarm this much sooner, for the same event. */
const SOONER_MS = 5000;

export interface Trial {
  raises: boolean;
  /** The watched value in µT, and its limits. */
  values: number[];
  limits: number[];
  /** Where the event begins and ends, as fractions of the values. */
  span: [number, number];
}

interface TimedDistance {
  timestamp: number;
  distance: number;
}

function spanOf(drawn: { timestamp: number }[], fromMs: number, untilMs: number): Trial["span"] {
  const shareBefore = (ms: number): number =>
    drawn.filter(({ timestamp }) => timestamp < ms).length / (drawn.length || 1);
  return [shareBefore(fromMs), shareBefore(untilMs)];
}

/** A larger car before the event is cut off, so that the event sets the picture's scale. */
function distancesToDraw(distances: TimedDistance[], limits: number[], eventMs: number): number[] {
  const own = distances.filter(({ timestamp }) => timestamp >= eventMs);
  const highest = own.reduce((most, { distance }) => Math.max(most, distance), limits[0] ?? 0);
  return decimate(
    distances.map(({ distance }) => Math.min(distance, highest)),
    DRAWN_POINTS,
  );
}

/** What an alarm with these settings makes of the samples around an event. It starts afresh at the first of them. */
export function tryAlarm(
  settings: AlarmSettings,
  correction: Correction,
  samples: CsvSample[],
  { timestamp: eventMs, duration }: { timestamp: number; duration: number },
): Trial {
  const machine = new AlarmStateMachine(settings, { correct: (field) => correct(field, correction), wallOffsetMs: 0 });
  const endMs = eventMs + 1000 * duration;
  const distances: TimedDistance[] = [];
  const thresholds: number[] = [];
  let raises = false;
  let channel: AlarmChannel | undefined;
  for (const { uncorrected, timestamp } of samples) {
    const field = correct(uncorrected, correction);
    const transition = machine.update({ field, uncorrected, monotonicMs: timestamp });
    raises ||=
      (transition?.state === "raised" && timestamp >= eventMs - SOONER_MS) || (machine.raised && timestamp >= eventMs);
    const { output } = machine;
    if (output) {
      distances.push({ timestamp, distance: output.distance });
      thresholds.push(output.threshold);
    } else if (timestamp >= eventMs && settings.mode !== "baseline")
      channel ??= signalOf(machine, field)?.axis as AlarmChannel;
  }
  if (!channel) {
    const limits = thresholds.length > 0 ? [median(thresholds)] : [];
    return {
      raises,
      values: distancesToDraw(distances, limits, eventMs),
      limits,
      span: spanOf(distances, eventMs, endMs),
    };
  }
  const values = samples.flatMap(({ uncorrected }) => fieldPayload(correct(uncorrected, correction))[channel] ?? []);
  const { low, high } = machine.limits.find((limits) => limits.channel === channel) ?? {};
  const limits = [low, high].filter((limit) => limit !== undefined);
  return { raises, values: decimate(values, DRAWN_POINTS), limits, span: spanOf(samples, eventMs, endMs) };
}
