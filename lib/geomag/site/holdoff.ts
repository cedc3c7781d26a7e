import { distance, type Vector } from "../../signal/vector";
import { HOLDOFF_MINUTES, SUDDEN } from "../tuning";
import { looksLocal, type Step } from "./steps";

/** Holds the level while the field has just jumped, or the verdict on a step has just changed. The next minutes will tell. */
export class AlertHoldoff {
  private state: { name: "clear" } | { name: "stormLike" | "local"; minutes: number } = { name: "clear" };
  private minutesSinceVerdict = Infinity;

  get active(): boolean {
    const { state } = this;
    return state.name !== "clear" && state.minutes <= HOLDOFF_MINUTES[state.name];
  }

  /** `before` and `now` are the same minutes without their steps, as seen a minute ago and at present. */
  update(before: Vector[], now: Vector[], steps: Step[], leastJump: number): void {
    const verdictChanged = before.slice(0, -1).some((value, at) => distance(value, now[at]) >= leastJump);
    this.minutesSinceVerdict = verdictChanged ? 0 : this.minutesSinceVerdict + 1;
    const changeUpTo = (at: number): number =>
      now.length <= 2 * SUDDEN.minutes ? 0 : distance(now.at(at)!, now.at(at - SUDDEN.minutes)!);
    const hasJumped =
      changeUpTo(-1) >= leastJump && changeUpTo(-1 - SUDDEN.minutes) < SUDDEN.mostBefore * changeUpTo(-1);
    const { state } = this;
    if (!hasJumped && this.minutesSinceVerdict >= HOLDOFF_MINUTES.settled) this.state = { name: "clear" };
    else {
      const isLocal = state.name === "local" || steps.slice(-1).some(looksLocal);
      this.state = { name: isLocal ? "local" : "stormLike", minutes: state.name === "clear" ? 1 : state.minutes + 1 };
    }
  }
}
