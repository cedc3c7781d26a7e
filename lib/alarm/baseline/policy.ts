import type { Vector } from "../../signal/vector";
import type { DetectorOutput, Ending } from "../rules/rule";
import type { StillLevel } from "./still-levels";

/** The sizes of a car that has parked: its lasting change, and the largest while it arrived. */
export interface CarSize {
  offset: number;
  peak: number;
}

/** What a policy adds to the rule's saved memory. All fields are uncorrected. */
export interface PolicyMemory {
  /** The field without whatever has raised the alarm. */
  background: Vector;
  eventSinceMs?: number;
  /** The field under a parked car. */
  parked?: Vector;
  lastCar?: CarSize;
  /** The steps that things on a driveway made when they arrived, oldest first. */
  stays?: Vector[];
  levels?: StillLevel[];
}

export interface PolicyOutput extends DetectorOutput {
  breached: boolean;
}

/** Decides when an event begins and ends, given what a `ChangeDetector` measures. `settleAfter` chooses one. */
export interface EventPolicy {
  /** For each sample. `raised` is the alarm's state before it. */
  update(measured: DetectorOutput, raised: boolean): PolicyOutput;
  /** The alarm has cleared, or a breach has ended without raising it. */
  endEpisode?(): Ending | undefined;
  /** The owner says that a car is there now. */
  declareOccupied?(): void;
  /** A change of gain has moved every field in this way. */
  adjust(moved: (field: Vector) => Vector): void;
  readonly holdsRaised?: boolean;
  /** When the present event began. */
  readonly eventSinceMs: number | undefined;
  readonly memory: PolicyMemory;
}
