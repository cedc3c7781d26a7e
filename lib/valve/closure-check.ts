import type { TimeSource } from "../instant";
import { round } from "../numbers";
import type { MeterState } from "../report/types";

/**
 * What has come of the order to close.
 * - `closing`: it is too early to tell.
 * - `closed`: the meter has stood still since.
 * - `failed`: water still flows, or flows again, after `confirmAfter`.
 * - `unconfirmed`: the meter has been blind, or not running, for that long.
 */
export type Closure = "closing" | "closed" | "failed" | "unconfirmed";

export type Flow = Partial<Pick<MeterState, "flowState" | "turns">>;

/** Checks a valve by its effect. A meter that goes blind changes nothing that was known. */
export class ClosureCheck {
  /** The seconds from the order until the meter last turned, if it did turn, and has stopped. */
  stoppedAfter: number | undefined;
  private readonly startedAtMs: number;
  /** Since when the meter has not been seen to stand still. */
  private waitingSinceMs: number;
  private movedAtMs: number | undefined;
  private last: { turns: number | undefined; atMs: number } | undefined;

  constructor(
    public closure: Closure,
    private readonly confirmAfterMs: number,
    private readonly clock: TimeSource,
  ) {
    this.startedAtMs = clock.nowMs();
    this.waitingSinceMs = this.startedAtMs;
  }

  update({ flowState = "unknown", turns }: Flow): void {
    const nowMs = this.clock.nowMs();
    const { last } = this;
    this.last = { turns, atMs: nowMs };
    // A slow flow counts as flowing for minutes after it has stopped, so only a count that rises shows a failure.
    const hasMoved = flowState === "flowing" && turns !== undefined && turns > (last?.turns ?? Infinity);
    if (hasMoved) this.movedAtMs = nowMs;
    const deadlineMs = this.waitingSinceMs + this.confirmAfterMs;

    if (flowState === "still") this.noteStill(nowMs);
    else if (hasMoved && last!.atMs >= deadlineMs) this.closure = "failed";
    else if (flowState === "unknown" && this.closure === "closed") this.waitingSinceMs = nowMs;
    else if (flowState === "unknown" && this.closure === "closing" && nowMs >= deadlineMs) this.closure = "unconfirmed";
  }

  private noteStill(nowMs: number): void {
    if (this.closure === "closing" && this.movedAtMs !== undefined)
      this.stoppedAfter = round((this.movedAtMs - this.startedAtMs) / 1000, 1);
    this.closure = "closed";
    this.waitingSinceMs = nowMs;
  }
}
