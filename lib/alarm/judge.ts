import type { AlarmSettings, Limits } from "./settings";
import type { Vector } from "../vector";
import { type Breach, type Rule, ruleFor } from "./rules";

export interface Verdict {
  state: "raised" | "cleared";
  breaches: Breach[];
}

/** Judges every sample and speaks on changes. Time comes from the samples. Both engines end here. */
export class AlarmJudge {
  raised = false;
  private rule: Rule;
  /** Since when the samples have all been breaches, or all not. */
  private breachSinceMs: number | undefined;
  private calmSinceMs: number | undefined;
  private raisedAtMs = -Infinity;

  constructor(private settings: AlarmSettings) {
    this.rule = ruleFor(settings);
  }

  get limits(): readonly Limits[] {
    return this.rule.limits;
  }

  /** Whether samples within the limits would change nothing, so that they need not be seen. */
  get maySleep(): boolean {
    return !this.raised && this.breachSinceMs === undefined;
  }

  judge(field: Vector, timeMs: number): Verdict | undefined {
    const { raiseAfter, clearAfter, lockout, latch } = this.settings;
    const breaches = this.rule.check(field, timeMs, this.raised);
    if (breaches.length === 0) {
      this.breachSinceMs = undefined;
      this.calmSinceMs ??= timeMs;
      if (!this.raised || latch || timeMs - this.calmSinceMs < clearAfter * 1000) return undefined;
      this.raised = false;
      return { state: "cleared", breaches };
    }
    this.calmSinceMs = undefined;
    this.breachSinceMs ??= timeMs;
    if (this.raised && !this.rule.raisesAgain) return undefined;
    if (timeMs - this.breachSinceMs < raiseAfter * 1000 || timeMs - this.raisedAtMs < lockout * 1000) return undefined;
    this.raised = true;
    this.raisedAtMs = timeMs;
    this.breachSinceMs = undefined;
    this.rule.raise?.(breaches);
    return { state: "raised", breaches };
  }

  /** Time without samples proves nothing about the field, so waits start again. */
  interrupt(): void {
    this.breachSinceMs = this.calmSinceMs = undefined;
  }

  /** Clears the alarm, and in baseline mode takes the next sample as the background. */
  reset(): Verdict | undefined {
    const verdict: Verdict | undefined = this.raised ? { state: "cleared", breaches: [] } : undefined;
    this.raised = false;
    this.rule.reset();
    this.interrupt();
    return verdict;
  }

  /** A raised alarm stays raised until a sample clears it under the new settings. */
  configure(settings: AlarmSettings): void {
    this.settings = settings;
    this.rule = ruleFor(settings);
    this.interrupt();
  }
}
