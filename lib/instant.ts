import type { Clock } from "./clock";

/** The two clocks are read one after the other, so their difference jitters. A larger change is a step. */
const LEAST_STEP_MS = 1000;

export type TimeSource = Pick<Clock, "nowMs" | "wallMs">;

/**
 * A moment that is fixed on the monotonic clock. Its age is right even if the wall clock is set meanwhile, as happens
 * some time after a Raspberry Pi has booted. Its wall time, for showing and saving, follows such a step.
 */
export class Instant {
  private readonly monotonicMs: number;
  private lastWallMs: number;
  /** Its saved time, if the wall clock was behind that at the start. */
  private aheadMs: number | undefined;

  /** `fromNowMs` is negative for a moment in the past. */
  constructor(
    private readonly clock: TimeSource,
    fromNowMs = 0,
  ) {
    this.monotonicMs = clock.nowMs() + fromNowMs;
    this.lastWallMs = Math.round(clock.wallMs() + fromNowMs);
  }

  /** A past moment that an earlier run saved. If the wall clock has gone back before it, it counts as now until that is set. */
  static restore(clock: TimeSource, wallMs: number): Instant {
    const instant = new Instant(clock, Math.min(0, wallMs - clock.wallMs()));
    if (wallMs > clock.wallMs()) instant.aheadMs = wallMs;
    return instant;
  }

  /** It is negative for a moment in the future. */
  get ageMs(): number {
    const { clock, aheadMs = Infinity } = this;
    return Math.max(clock.nowMs() - this.monotonicMs, clock.wallMs() - aheadMs);
  }

  get wallMs(): number {
    if (this.aheadMs !== undefined) return this.aheadMs;
    const wallMs = Math.round(this.clock.wallMs() - this.ageMs);
    if (Math.abs(wallMs - this.lastWallMs) >= LEAST_STEP_MS) this.lastWallMs = wallMs;
    return this.lastWallMs;
  }
}
