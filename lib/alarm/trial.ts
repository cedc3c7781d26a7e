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
}

/** What an alarm with these settings makes of the samples around an event. It starts afresh at the first of them. */
export function tryAlarm(
  settings: AlarmSettings,
  correction: Correction,
  samples: CsvSample[],
  eventMs: number,
): Trial {
  const machine = new AlarmStateMachine(settings, { correct: (field) => correct(field, correction), wallOffsetMs: 0 });
  const distances: number[] = [];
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
      distances.push(output.distance);
      thresholds.push(output.threshold);
    } else if (timestamp >= eventMs && settings.mode !== "baseline")
      channel ??= signalOf(machine, field)?.axis as AlarmChannel;
  }
  if (!channel)
    return {
      raises,
      values: decimate(distances, DRAWN_POINTS),
      limits: thresholds.length > 0 ? [median(thresholds)] : [],
    };
  const values = samples.flatMap(({ uncorrected }) => fieldPayload(correct(uncorrected, correction))[channel] ?? []);
  const { low, high } = machine.limits.find((limits) => limits.channel === channel) ?? {};
  return { raises, values: decimate(values, DRAWN_POINTS), limits: [low, high].filter((limit) => limit !== undefined) };
}
