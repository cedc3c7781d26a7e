import { STILLNESS } from "./tuning";

/**
 * What the sensor shows at one moment.
 * - `clear`: the field rests where the magnet can put it.
 * - `unsettled`: it moves although nothing is counted, or rests a little off the magnet's path.
 * - `blind`: the magnet could turn unseen.
 */
export type View = "clear" | "unsettled" | "blind";

/**
 * Decides whether a count that stands still means a meter that stands still. The count also stops when the sensor falls
 * off or turns erratic, and it does so some seconds before that is known to be a fault.
 */
export class StillnessJudge {
  private trustedFromMs = -Infinity;

  /** The sensor has not been watching until now. `stopTimeoutMs` is how long the last flow could hide between counts. */
  noteBlind(nowMs: number, stopTimeoutMs: number): void {
    this.trustedFromMs = nowMs + Math.max(STILLNESS.afterBlindMs, stopTimeoutMs);
  }

  /** Call it regularly, also while the meter turns. */
  seesStillness(nowMs: number, view: View, flow: { movedAtMs: number; stopTimeoutMs: number }): boolean {
    if (view === "blind") this.noteBlind(nowMs, flow.stopTimeoutMs);
    if (nowMs < this.trustedFromMs) return false;
    return view === "clear" || nowMs - flow.movedAtMs >= STILLNESS.unsettledMs;
  }
}
