import { WEAK } from "../tuning";

/**
 * - `armed`: the field is within the low threshold.
 * - `rising`: it is beyond that, and still growing. It may be the approach of a large event.
 * - `weak`: it has peaked, so it is an event of its own.
 * - `strong`: it has crossed the normal threshold. What is left of it is no new event.
 */
type State = { name: "armed" | "weak" | "strong" } | { name: "rising"; sinceMs: number; peak: number };

/**
 * High sensitivity adds weak events, and leaves the others as they are. Otherwise those would begin earlier and end later,
 * and two cars would merge into one event.
 */
export class WeakEventGate {
  private state: State = { name: "armed" };

  /** Takes the deviation's sizes, where 1 is each threshold. Returns whether the low threshold applies. */
  update(nowMs: number, lowSize: number, normalSize: number, inEvent: boolean): boolean {
    const { state } = this;
    if (normalSize > 1 || (inEvent && state.name === "strong")) this.state = { name: "strong" };
    else if (lowSize < WEAK.rearmSize) this.state = { name: "armed" };
    else if (state.name === "armed" && lowSize > 1) this.state = { name: "rising", sinceMs: nowMs, peak: lowSize };
    else if (state.name === "rising") {
      state.peak = Math.max(state.peak, lowSize);
      const hasPeaked = lowSize < WEAK.fallenTo * state.peak || nowMs - state.sinceMs > WEAK.longestRiseMs;
      if (hasPeaked && lowSize > 1) this.state = { name: "weak" };
    }
    return this.state.name === "armed" || this.state.name === "weak";
  }
}
