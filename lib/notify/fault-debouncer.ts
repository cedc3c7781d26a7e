import type { Clock } from "../clock";
import { clamp } from "../numbers";

/** A second of health makes up for this much of a second's fault. So a sensor that is dead for over a fifth of the time is told. */
const RECOVERY_RATE = 0.25;
/** Health must last as long as a fault must, within these bounds. A meter repeats its other faults within the shortest. */
const HEALTH_MS = { shortest: 500, longest: 10_000 };
/** A fault that has been told this often within the window is flapping. Each further change must then last for `holdMs`. */
const FLAPPING = { times: 5, windowMs: 6 * 3_600_000, holdMs: 3_600_000 };
/** A longer time between two updates is one in which the state was unknown. */
const LONGEST_STEP_MS = 2000;

/** `told` is a fault that people know of, and `untold` one that they do not. */
export type FaultState = "told" | "untold" | "healthy";

/** Decides when one node's fault, or its recovery, has lasted long enough to tell a person. */
export class FaultDebouncer {
  private last: { state: FaultState; atMs: number } | undefined;
  private untoldMs = 0;
  private healthyMs = 0;
  private toldAtMs: number[] = [];

  constructor(
    private readonly faultAfterMs: number,
    private readonly clock: Clock,
  ) {}

  /** Returns whether this state may be told. `hasToldAny`: people believe that there is a fault, of whatever kind. */
  update(state: FaultState, hasToldAny: boolean): boolean {
    const nowMs = this.clock.nowMs();
    const { last } = this;
    const elapsedMs = last ? Math.min(nowMs - last.atMs, LONGEST_STEP_MS) : 0;
    this.untoldMs = Math.max(0, this.untoldMs + elapsedMs * (last?.state === "untold" ? 1 : -RECOVERY_RATE));
    this.healthyMs = last?.state === "healthy" && state === "healthy" ? this.healthyMs + elapsedMs : 0;
    this.last = { state, atMs: nowMs };

    this.toldAtMs = this.toldAtMs.filter((atMs) => nowMs - atMs < FLAPPING.windowMs);
    const holdMs = hasToldAny && this.toldAtMs.length >= FLAPPING.times ? FLAPPING.holdMs : 0;
    if (state !== "healthy") return state === "told" || this.untoldMs >= Math.max(holdMs, this.faultAfterMs);
    return this.healthyMs >= Math.max(holdMs, clamp(this.faultAfterMs, HEALTH_MS.shortest, HEALTH_MS.longest));
  }

  noteTold(): void {
    this.untoldMs = 0;
    this.last = undefined;
    this.toldAtMs.push(this.clock.nowMs());
  }
}
