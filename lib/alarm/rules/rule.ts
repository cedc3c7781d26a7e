import type { Sample } from "../../sensor/sample";
import { type Vector, vectorOf } from "../../signal/vector";
import { type Trace } from "../../trace";
import type { AlarmChannel, AlarmSettings, Limits } from "../settings";

export interface Breach {
  /** "distance" is the distance from the background, in baseline mode. */
  axis: AlarmChannel | "distance";
  value: number;
  limit: number;
  side: "low" | "high";
}

/** The distance from the background, and the threshold in its direction, both in µT. */
export interface DetectorOutput {
  distance: number;
  threshold: number;
}

/** What an event was: the field came back, is at a new level, or has undone an earlier stay. */
export type Outcome = "passed" | "stayed" | "left";

export interface Ending {
  outcome: Outcome;
  /** The axis about which the change in the field turned, as a unit vector in the chip's axes. */
  rotation: Vector | null;
  /** When the field stopped moving. */
  untilMs: number;
}

export type AlarmSample = Pick<Sample, "field" | "uncorrected" | "monotonicMs">;

/** What a rule is made with, besides its settings and memory. */
export interface RuleContext {
  /** Rules remember uncorrected fields, so that a new calibration or orientation moves their memory with the samples. */
  correct(this: void, uncorrected: Vector): Vector;
  /** Add it to a monotonic time to get the time in a memory, which has to outlive the monotonic clock. */
  wallOffsetMs: number;
  trace?: Trace;
  /** The monotonic time, if the memory is from before a deploy or restart. */
  resumedAtMs?: number;
}

/** What counts as a breach. The state machine adds the timing. */
export interface Rule<Memory = unknown> {
  /** Called once for each sample. `raised` is the state before it. */
  check(sample: AlarmSample, raised: boolean): Breach[];
  /** These breaches have raised the alarm. */
  raise?(breaches: Breach[], sample: AlarmSample): void;
  /** The alarm is about to clear, or a breach has ended without raising it. */
  endEpisode?(): Ending | undefined;
  /** The owner says that a car is there now. False if the rule has no use for that. */
  declareOccupied?(): boolean;
  /** This is the first sample at a new gain. It is checked next. */
  followGain?(sample: AlarmSample): void;
  /** True if the rule has taken the new settings. Otherwise a new rule is made from this one's memory. */
  configure?(settings: AlarmSettings): boolean;
  reset(): void;
  memory(wallOffsetMs: number): Memory;
  /** Whether a breach raises an alarm that is raised already. */
  readonly raisesAgain: boolean;
  /** The event is not over, although the last sample was no breach. */
  readonly holdsRaised?: boolean;
  /** For the last sample, where the rule has a background. */
  readonly output?: DetectorOutput;
  /** The limits in force, where the rule has any. */
  readonly limits: readonly Limits[];
}

/** The formula for the gain is within about 1% at each cycle count. A larger step is the field's own. */
const GAIN_ERROR = { fraction: 0.03, microtesla: 0.1 };

/** Moves a remembered field by the step that a change of gain made between two samples. */
export function acrossGain(remembered: Vector, before: Vector, after: Vector): Vector {
  return vectorOf((axis) => {
    if (Number.isNaN(remembered[axis])) return after[axis];
    const step = after[axis] - before[axis];
    return (
      remembered[axis] +
      (Math.abs(step) <= GAIN_ERROR.fraction * Math.abs(before[axis]) + GAIN_ERROR.microtesla ? step : 0)
    );
  });
}
