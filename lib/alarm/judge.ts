import type { DeliveryState } from "../state/announcer";
import { type Episode, extended, shiftedEpisode } from "./episode";
import { BaselineRule } from "./rules/baseline";
import { AbsoluteRule, RelativeRule } from "./rules/limits";
import type { Breach, Gauge, Judged, Rule, Surroundings } from "./rules/rule";
import { type AlarmSettings, type Limits, watchedLimits } from "./settings";

export interface Verdict {
  state: "raised" | "cleared";
  breaches: Breach[];
  /** It repeats what was sent before a deploy or restart. */
  restored?: boolean;
  /** What a clear ends. */
  episode?: Episode;
}

export interface JudgeMemory {
  mode: AlarmSettings["mode"];
  rule: unknown;
  episode?: Episode;
  lastRaise?: { atMs: number; breaches: Breach[] };
}

function ruleFor(settings: AlarmSettings, surroundings: Surroundings, from: JudgeMemory | undefined): Rule {
  const memory = (from?.mode === settings.mode ? from.rule : undefined) as never;
  if (settings.mode === "baseline") return new BaselineRule(settings, surroundings, memory);
  const limits = watchedLimits(settings);
  return settings.mode === "relative"
    ? new RelativeRule(limits, surroundings, memory)
    : new AbsoluteRule(limits, memory);
}

/** Judges every sample and speaks on changes. Time comes from the samples. Both engines end here. */
export class AlarmJudge {
  raised: boolean;
  private rule: Rule;
  /** Since when the samples have all been breaches, or all not. */
  private breachSinceMs: number | undefined;
  private calmSinceMs: number | undefined;
  private breached = false;
  private lockedOut = false;
  private episode: Episode | undefined;
  private lastRaise: JudgeMemory["lastRaise"];

  /** `told` is what was last sent before this start, until a verdict has followed it up. */
  constructor(
    private settings: AlarmSettings,
    private readonly surroundings: Surroundings,
    memory?: JudgeMemory,
    private told: DeliveryState = false,
  ) {
    this.rule = ruleFor(settings, surroundings, memory);
    this.raised = told !== false;
    const { wallOffsetMs, resumedAtMs = Infinity } = surroundings;
    const raise = memory?.lastRaise;
    this.lastRaise = raise && { ...raise, atMs: Math.min(raise.atMs - wallOffsetMs, resumedAtMs) };
    const episode = this.raised ? memory?.episode : undefined;
    this.episode = shiftedEpisode(episode, -Math.max(wallOffsetMs, (episode?.untilMs ?? 0) - resumedAtMs));
  }

  get limits(): readonly Limits[] {
    return this.rule.limits;
  }

  get gauge(): Gauge | undefined {
    return this.rule.gauge;
  }

  /** Why a breach that is under way has not raised the alarm. */
  get waitsFor(): "lockout" | "raiseAfter" | undefined {
    if (this.raised || this.breachSinceMs === undefined) return undefined;
    return this.lockedOut ? "lockout" : "raiseAfter";
  }

  /** Whether samples within the limits would change nothing, so that they need not be seen. */
  get maySleep(): boolean {
    return !this.raised && this.breachSinceMs === undefined;
  }

  judge(sample: Judged): Verdict | undefined {
    const { raiseAfter, clearAfter, lockout, latch } = this.settings;
    const timeMs = sample.steadyMs;
    const breaches = this.rule.check(sample, this.raised);
    if (breaches.length === 0) {
      if (!this.raised) this.episode = undefined;
      else if (this.episode && this.breached) this.episode.untilMs = timeMs;
      this.breached = false;
      this.breachSinceMs = undefined;
      this.calmSinceMs ??= timeMs;
      // An unsure start follows a reset, so no latch holds it.
      if (latch && this.told !== "unconfirmed") return this.repeat(this.lastRaise?.breaches ?? []);
      return timeMs - this.calmSinceMs < clearAfter * 1000 ? undefined : this.clear();
    }
    this.episode = extended(this.episode, breaches, timeMs);
    this.breached = true;
    this.calmSinceMs = undefined;
    this.breachSinceMs ??= timeMs;
    this.lockedOut = timeMs - (this.lastRaise?.atMs ?? -Infinity) < lockout * 1000;
    const due = timeMs - this.breachSinceMs >= raiseAfter * 1000 && !this.lockedOut;
    if (!due || (this.raised && !this.rule.raisesAgain)) return this.repeat(breaches);
    const restored = this.told === "unconfirmed";
    this.raised = true;
    this.told = false;
    this.lastRaise = { atMs: timeMs, breaches: structuredClone(breaches) };
    this.breachSinceMs = undefined;
    this.rule.raise?.(breaches, sample);
    return { state: "raised", breaches, restored };
  }

  followGain(sample: Judged): void {
    this.rule.followGain?.(sample);
  }

  /** Time without samples proves nothing about the field, so waits start again. */
  interrupt(): void {
    this.breachSinceMs = this.calmSinceMs = undefined;
    if (!this.raised) this.episode = undefined;
  }

  /** Clears the alarm, and in baseline mode takes the next sample as the background. */
  reset(): Verdict | undefined {
    this.rule.reset();
    this.interrupt();
    return this.clear();
  }

  /** Also for a new calibration or orientation. The rule keeps whatever it knows that the settings do not replace. */
  configure(settings: AlarmSettings): void {
    const memory = this.memory(0);
    if (settings.mode !== this.settings.mode) this.interrupt();
    this.settings = settings;
    if (this.rule.configure?.(settings)) return;
    this.rule = ruleFor(settings, { correct: this.surroundings.correct, wallOffsetMs: 0 }, memory);
  }

  memory(wallOffsetMs: number): JudgeMemory {
    const { lastRaise } = this;
    return {
      mode: this.settings.mode,
      rule: this.rule.memory(wallOffsetMs),
      episode: shiftedEpisode(this.episode, wallOffsetMs),
      lastRaise: lastRaise && { ...lastRaise, atMs: lastRaise.atMs + wallOffsetMs },
    };
  }

  private repeat(breaches: Breach[]): Verdict | undefined {
    if (this.told === false) return undefined;
    this.told = false;
    return { state: "raised", breaches, restored: true };
  }

  private clear(): Verdict | undefined {
    if (!this.raised) return undefined;
    const restored = this.told === "unconfirmed";
    const { episode } = this;
    this.raised = this.told = false;
    this.episode = undefined;
    return { state: "cleared", breaches: [], restored, episode };
  }
}
