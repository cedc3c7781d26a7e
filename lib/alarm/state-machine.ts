import type { DeliveryState } from "../state/notifier";
import type { Vector } from "../signal/vector";
import { type Direction, directionOf } from "./direction";
import { Debouncer } from "./debouncer";
import { type Episode, extended, shiftedEpisode } from "./episode";
import { BaselineRule } from "./baseline/rule";
import { AbsoluteRule, RelativeRule } from "./rules/limits";
import type { AlarmSample, Breach, DetectorOutput, Outcome, Rule, RuleContext } from "./rules/rule";
import { type AlarmSettings, type Limits, watchedLimits } from "./settings";

export interface AlarmTransition {
  state: "raised" | "cleared";
  breaches: Breach[];
  /** It repeats what was sent before a deploy or restart. */
  restored?: boolean;
  /** What a clear ends. */
  episode?: Episode;
  /** What that was, with `settleAfter: "auto"`. */
  outcome?: Outcome;
  rotation?: Vector | null;
  direction?: Direction | null;
}

export interface AlarmMemory {
  mode: AlarmSettings["mode"];
  rule: unknown;
  episode?: Episode;
  lastRaise?: { atMs: number; breaches: Breach[] };
}

/**
 * The last two occur only after a deploy or restart, until the first message has been sent.
 * - `raised-earlier`: the last run left the alarm raised.
 * - `unconfirmed`: the last run ended while a clear was being sent, so listeners may believe either.
 */
type AlarmState = "clear" | "raised" | "raised-earlier" | "unconfirmed";

function initialState(delivery: DeliveryState): AlarmState {
  if (delivery === "unconfirmed") return "unconfirmed";
  return delivery ? "raised-earlier" : "clear";
}

function ruleFor(settings: AlarmSettings, context: RuleContext, from: AlarmMemory | undefined): Rule {
  const memory = (from?.mode === settings.mode ? from.rule : undefined) as never;
  if (settings.mode === "baseline") return new BaselineRule(settings, context, memory);
  const limits = watchedLimits(settings);
  return settings.mode === "relative" ? new RelativeRule(limits, context, memory) : new AbsoluteRule(limits, memory);
}

/**
 * Turns a rule's breaches into raises and clears: it adds the debounce (`raiseAfter` and `clearAfter`), the lockout and
 * the latch. Time comes from the samples. Both engines use it.
 */
export class AlarmStateMachine {
  private state: AlarmState;
  private rule: Rule;
  private readonly debouncer = new Debouncer();
  private lockedOut = false;
  /** Whether the episode's last sample was a breach, so that the next calm one is its end. */
  private episodeIsOpen = false;
  private episode: Episode | undefined;
  private lastRaise: AlarmMemory["lastRaise"];

  /** `delivery` is what listeners were last sent before this start. */
  constructor(
    private settings: AlarmSettings,
    private readonly context: RuleContext,
    memory?: AlarmMemory,
    delivery: DeliveryState = false,
  ) {
    this.rule = ruleFor(settings, context, memory);
    this.state = initialState(delivery);
    const { wallOffsetMs, resumedAtMs = Infinity } = context;
    const raise = memory?.lastRaise;
    this.lastRaise = raise && { ...raise, atMs: Math.min(raise.atMs - wallOffsetMs, resumedAtMs) };
    const episode = this.raised ? memory?.episode : undefined;
    this.episode = shiftedEpisode(episode, -Math.max(wallOffsetMs, (episode?.untilMs ?? 0) - resumedAtMs));
  }

  get raised(): boolean {
    return this.state !== "clear";
  }

  /** It counts as raised only because the last run may not have sent its clear. */
  get isUnconfirmed(): boolean {
    return this.state === "unconfirmed";
  }

  get limits(): readonly Limits[] {
    return this.rule.limits;
  }

  get output(): DetectorOutput | undefined {
    return this.rule.output;
  }

  /** Why a breach that is under way has not raised the alarm. */
  get waitsFor(): "lockout" | "raiseAfter" | undefined {
    if (this.raised || this.debouncer.state !== "breached") return undefined;
    return this.lockedOut ? "lockout" : "raiseAfter";
  }

  /** Whether samples within the limits would change nothing, so that they need not be seen. */
  get maySleep(): boolean {
    return !this.raised && this.debouncer.state !== "breached";
  }

  update(sample: AlarmSample): AlarmTransition | undefined {
    const breaches = this.rule.check(sample, this.raised);
    const heldMs = this.debouncer.update(breaches.length > 0, sample.monotonicMs);
    return breaches.length > 0 ? this.onBreach(sample, breaches, heldMs) : this.onCalm(sample, heldMs);
  }

  followGain(sample: AlarmSample): void {
    this.rule.followGain?.(sample);
  }

  /** Time without samples proves nothing about the field, so the debounce starts again. */
  interrupt(): void {
    this.debouncer.restart();
    if (!this.raised) this.episode = undefined;
  }

  /** Clears the alarm, and in baseline mode learns the background again. */
  reset(): AlarmTransition | undefined {
    this.rule.reset();
    this.interrupt();
    return this.clear();
  }

  /** False if the rule has no use for the news that a car is there. */
  declareOccupied(): boolean {
    return this.rule.declareOccupied?.() ?? false;
  }

  /** Also for a new calibration or orientation. The rule keeps whatever it knows that the settings do not replace. */
  configure(settings: AlarmSettings): void {
    const memory = this.memory(0);
    if (settings.mode !== this.settings.mode) this.interrupt();
    this.settings = settings;
    if (this.rule.configure?.(settings)) return;
    this.rule = ruleFor(settings, { ...this.context, wallOffsetMs: 0, resumedAtMs: undefined }, memory);
  }

  memory(wallOffsetMs: number): AlarmMemory {
    const { lastRaise } = this;
    return {
      mode: this.settings.mode,
      rule: this.rule.memory(wallOffsetMs),
      episode: shiftedEpisode(this.episode, wallOffsetMs),
      lastRaise: lastRaise && { ...lastRaise, atMs: lastRaise.atMs + wallOffsetMs },
    };
  }

  private onBreach(sample: AlarmSample, breaches: Breach[], heldMs: number): AlarmTransition | undefined {
    const { raiseAfter, lockout } = this.settings;
    const timeMs = sample.monotonicMs;
    this.episode = extended(this.episode, breaches, timeMs);
    this.episodeIsOpen = true;
    this.lockedOut = timeMs - (this.lastRaise?.atMs ?? -Infinity) < lockout * 1000;
    const due = heldMs >= raiseAfter * 1000 && !this.lockedOut;
    if (!due || (this.raised && !this.rule.raisesAgain)) return this.repeatEarlierRaise(breaches);
    const restored = this.state === "unconfirmed";
    this.state = "raised";
    this.lastRaise = { atMs: timeMs, breaches: structuredClone(breaches) };
    this.debouncer.restart();
    this.rule.raise?.(breaches, sample);
    return { state: "raised", breaches, restored };
  }

  private onCalm({ monotonicMs }: AlarmSample, heldMs: number): AlarmTransition | undefined {
    if (!this.raised && this.episode) {
      this.context.trace?.(`a breach ended without a raise, because of ${this.lockedOut ? "lockout" : "raiseAfter"}`);
      this.episode = undefined;
    }
    if (!this.raised) this.rule.endEpisode?.();
    if (this.episode && this.episodeIsOpen) this.episode.untilMs = monotonicMs;
    this.episodeIsOpen = false;
    // With a latch, an unconfirmed clear was a reset, so the alarm does not latch again.
    if (this.settings.latch && this.state !== "unconfirmed")
      return this.repeatEarlierRaise(this.lastRaise?.breaches ?? []);
    return heldMs >= this.settings.clearAfter * 1000 && !this.rule.holdsRaised ? this.clear() : undefined;
  }

  private repeatEarlierRaise(breaches: Breach[]): AlarmTransition | undefined {
    if (this.state === "clear" || this.state === "raised") return undefined;
    this.state = "raised";
    return { state: "raised", breaches, restored: true };
  }

  private clear(): AlarmTransition | undefined {
    if (!this.raised) return undefined;
    const { episode } = this;
    const ending = this.rule.endEpisode?.();
    if (episode && ending) episode.untilMs = Math.max(episode.sinceMs, ending.untilMs);
    const restored = this.state === "unconfirmed";
    this.state = "clear";
    this.episode = undefined;
    const cleared: AlarmTransition = { state: "cleared", breaches: [], restored, episode };
    if (!ending) return cleared;
    const { outcome, rotation } = ending;
    return { ...cleared, outcome, rotation, direction: directionOf(rotation, this.settings.inward) };
  }
}
