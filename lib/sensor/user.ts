import type { Sample } from "./sample";
import type { SensorSettings } from "./settings";
import type { SensorState } from "./sources/source";

/** Samples from before and after a break do not belong in one mean, or on one curve. */
export type Break =
  /** "gain" is a change of cycle counts or axes. */
  | { cause: "outage" | "calibration" | "orientation" | "gain" | "close" }
  /** The wall clock stepped by so much, or a recording's time ran backwards. */
  | { cause: "clock"; stepMs: number };

/** A node, or anything else that uses a sensor. */
export interface SensorUser {
  /** Samples may come this late, in groups, which saves CPU. */
  readonly maxLatencyMs?: number;
  /** @deprecated Use `maxLatencyMs`. */
  readonly patienceMs?: number;
  onState?(state: SensorState): void;
  /** Every sample, while the user listens. */
  onSample?(sample: Sample): void;
  /** Comes after the last sample of the old kind, and before the first of the new. */
  onBreak?(event: Break): void;
  /** Throws to refuse new settings before they take effect. */
  validateSettings?(settings: SensorSettings): void;
  /** @deprecated Use `validateSettings`. */
  vet?(settings: SensorSettings): void;
  /** The settings changed, or the chip turned out to have no alarm. */
  onChange?(): void;
  /** A promise makes a replay wait for it. */
  backlog?(): Promise<unknown> | undefined;
}
