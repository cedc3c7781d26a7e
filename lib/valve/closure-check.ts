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

export type Flow = Partial<Pick<MeterState, "flowState" | "turns" | "condition">>;

/** Checks a valve by its effect. A meter that goes blind changes nothing that was known. */
export class ClosureCheck {
  /** The seconds from the order until the meter last turned, if it did turn, and has stopped. */
  stoppedAfter: number | undefined;
  private readonly startedAtMs: number;
  /** The flow went on, or came back, for long enough to be a failure. A pause of it then proves nothing. */
  hasFailed = false;
  /** For how long the meter has turned since the order, or since the last verdict. Short uses add up. */
  private flowedMs = 0;
  private movedAtMs: number | undefined;
  private last: { turns: number | undefined; atMs: number } | undefined;

  constructor(
    public closure: Closure,
    private readonly confirmAfterMs: number,
    private readonly clock: TimeSource,
  ) {
    this.startedAtMs = clock.nowMs();
  }

  update({ flowState = "unknown", turns, condition }: Flow): void {
    const nowMs = this.clock.nowMs();
    const { last = { turns, atMs: nowMs } } = this;
    this.last = { turns, atMs: nowMs };
    if (flowState === "still") return this.noteStill();
    if (flowState === "unknown") {
      if (this.closure === "closing" && nowMs - this.startedAtMs >= this.confirmAfterMs) this.closure = "unconfirmed";
      return;
    }
    // A slow flow counts as flowing for minutes after it has stopped, so only a meter that moves shows a failure.
    const hasMoved = condition === "too-fast" || (turns ?? 0) > (last.turns ?? Infinity);
    if (hasMoved) this.movedAtMs = nowMs;
    if (hasMoved && this.flowedMs >= this.confirmAfterMs) {
      this.closure = "failed";
      this.hasFailed = true;
    }
    this.flowedMs += nowMs - last.atMs;
  }

  private noteStill(): void {
    if (this.closure === "closing" && this.movedAtMs !== undefined)
      this.stoppedAfter = round((this.movedAtMs - this.startedAtMs) / 1000, 1);
    if (this.closure !== "closed") this.flowedMs = 0;
    this.closure = "closed";
  }
}
