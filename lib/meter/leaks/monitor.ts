import { Instant, type TimeSource } from "../../instant";
import { LEAK_REASONS, type LeakReason } from "../../report/types";
import type { NodeState } from "../../state/node-state";
import type { DeliveryState } from "../../state/notifier";
import type { MeterSettings } from "../settings";
import { SURGE } from "../tuning";
import { type HistoryMemory, UseHistory } from "./history";
import { eventOf, type Leak, type LeakEnd, type LeakEvent, type SavedLeak, upgradedLeak } from "./leak";
import { HIGH_FLOW_MS, type Measures, RULES, type Use } from "./rules";
import { type SavedSnooze, Snooze } from "./snooze";
import { type Evidence, type FlowState, nextLeakState, type Transition } from "./state";
import { FlowTrend } from "./trend";

const NO_USE: Use = { volume: 0, duration: 0 };
/** In its first seconds, a use's flow is only an estimate. */
const FLOW_KNOWN_AFTER_SECONDS = 3;

/** The meter at one moment. */
export interface Moment {
  /** The observed time since the last moment. */
  elapsedMs: number;
  /** The present use, or the last one. */
  use: Use;
  state: FlowState;
  /** The count has moved since the last moment. */
  moved: boolean;
  /** Volume a minute. It is infinite while the flow is too fast to count, since that may be a burst. */
  flow: number;
}

interface Memory {
  leak?: SavedLeak;
  lastEnd?: LeakEnd;
  isAway?: boolean;
  snooze?: SavedSnooze;
  /** The part of the present use that no longer counts, in turns and seconds. */
  excluded?: { turns: number; duration: number };
  history?: HistoryMemory;
}

/** Keeps a meter's one leak, and its figures, up to date. It knows nothing of the signal. */
export class LeakMonitor {
  readonly history: UseHistory;
  leak: Leak | undefined;
  /** How the last leak ended. */
  lastEnd: LeakEnd | undefined;
  isAway: boolean;
  private snoozing: Snooze | undefined;
  private excluded: Memory["excluded"];
  /** A command came before the first sample, and applies to the use that the last run left open. */
  private excludesFirstUse = false;
  private last: Moment | undefined;
  private highFlowMs = 0;
  /** Since the flow rule was last breached. */
  private sinceHighFlowMs = 0;
  private readonly trend: FlowTrend;
  /** When the leak began, if that was in this run. */
  private began: Instant | undefined;
  /** An earlier run announced a leak, or may have. Its present state is sent again, marked as restored. */
  private mustRepeat: boolean;

  constructor(
    private readonly settings: MeterSettings,
    private readonly clock: TimeSource,
    private readonly state: NodeState,
    name: string,
    announced: DeliveryState,
    private readonly announce: (news: LeakEvent, restored: boolean) => void,
  ) {
    // Release b2fdf43 had only this reason, and saved only that it had announced it.
    const saved = state.read<Memory>(name) ?? (announced === true ? { leak: { reason: "duration", ...NO_USE } } : {});
    this.leak = saved.leak && upgradedLeak(saved.leak, clock.wallMs());
    this.lastEnd = saved.lastEnd;
    this.isAway = saved.isAway === true;
    this.snoozing = saved.snooze && Snooze.restore(clock, saved.snooze);
    this.excluded = saved.excluded;
    this.history = new UseHistory(settings.restFor && 1000 * settings.restFor, saved.history);
    this.trend = new FlowTrend(settings);
    this.mustRepeat = announced !== false || this.leak !== undefined;
    state.track(name, () => this.memory);
  }

  get reason(): LeakReason | undefined {
    return this.leak?.reason;
  }

  /** When the leak began, on the wall clock. */
  get since(): number | undefined {
    return this.began?.wallMs ?? this.leak?.since;
  }

  get snoozedUntil(): number | undefined {
    return this.isSnoozed ? this.snoozing!.untilMs : undefined;
  }

  get isSnoozed(): boolean {
    return this.snoozing?.isOver === false;
  }

  /** A flow that drives a valve must hear of a latched leak even if the sensor never starts. */
  start(): void {
    if (this.leak && this.settings.latch) this.repeat(NO_USE);
  }

  /** Returns whether the leak has changed, or a snooze has run out. */
  update(now: Moment): boolean {
    const snoozeEnds = this.snoozing?.isOver === true;
    if (snoozeEnds) this.snoozing = undefined;
    const hasStopped = this.last?.state === "flowing" && now.state !== "flowing";
    this.last = now;
    this.observe(now, hasStopped);
    this.updateFigures(now, hasStopped);
    if (this.trend.isDripping && this.trend.isDrip(now.flow)) this.noteDrip();
    if (this.isSnoozed || now.state !== "flowing" || this.excludesFirstUse) this.excludeUseSoFar();

    const transition = nextLeakState(this.leak ?? { phase: "none" }, this.weigh(now), this.settings.latch);
    this.apply(transition, now);
    // After a restart, a use is believed to go on only once the meter has moved.
    if (now.moved || now.state !== "flowing" || !this.leak) this.repeat(now.use);
    return snoozeEnds || transition.change !== undefined;
  }

  reset(): void {
    this.highFlowMs = 0;
    this.history.restartTimeWithoutRest();
    this.excludeUseSoFar();
    this.end("reset");
    void this.state.save();
  }

  /** 0 seconds end a snooze. */
  snooze(seconds: number): void {
    this.snoozing = seconds > 0 ? new Snooze(this.clock, 1000 * seconds) : undefined;
    if (this.snoozing && !this.settings.latch && this.reason !== "flow") this.end("snooze");
    void this.state.save();
  }

  setAway(isAway: boolean): void {
    if (isAway && !this.isAway) this.excludeUseSoFar();
    this.isAway = isAway;
    void this.state.save();
  }

  private get memory(): Memory {
    const { leak, lastEnd, isAway, excluded, since } = this;
    const snooze = this.isSnoozed ? this.snoozing!.memory : undefined;
    return { leak: leak && { ...leak, since }, lastEnd, isAway, snooze, excluded, history: this.history.memory };
  }

  private observe({ elapsedMs, use, state, moved, flow }: Moment, hasStopped: boolean): void {
    const { volumePerTurn, maxFlow = Infinity } = this.settings;
    const isSteady = use.duration >= FLOW_KNOWN_AFTER_SECONDS && Number.isFinite(flow);
    this.history.observe(elapsedMs, moved, isSteady ? flow / volumePerTurn : 0, !this.isSnoozed);
    if (hasStopped) this.history.endUse(use.volume / volumePerTurn);
    this.highFlowMs = flow > maxFlow ? this.highFlowMs + elapsedMs : 0;
    this.trend.update(state === "flowing" ? use : undefined, !this.isSnoozed);
  }

  private updateFigures({ use, state, flow }: Moment, hasStopped: boolean): void {
    const { leak } = this;
    if (leak?.phase !== "open") return;
    if (leak.reason === "no-rest") {
      if (hasStopped) Object.assign(leak, this.figuresWithoutRest());
    } else if (state === "flowing" || hasStopped) {
      const { volume, duration } = leak.earlierUses ?? NO_USE;
      leak.volume = Number((volume + use.volume).toPrecision(6));
      leak.duration = duration + use.duration;
      // If the sensor has lost sight of the meter, the same leak may go on as a new use.
      if (hasStopped) leak.earlierUses = { volume: leak.volume, duration: leak.duration };
      if (leak.reason === "flow" && this.highFlowMs >= HIGH_FLOW_MS) Object.assign(leak, this.figuresOfHighFlow(flow));
    }
  }

  /** Once a drip is a known leak, only what flows on top of it counts towards a graver one. */
  private noteDrip(): void {
    if (this.leak?.phase !== "open" || this.leak.reason === "no-rest") return;
    if (this.leak.reason !== "away") this.leak.isDrip = true;
    if (!this.isAway) this.excludeUseSoFar();
  }

  private weigh(now: Moment): Evidence {
    const { leak, trend } = this;
    const breached = this.breachedRules(now);
    const evidence: Evidence = { breached, flow: now.state };
    const isNewBurst = breached.includes("flow") && this.sinceHighFlowMs >= SURGE.afterHighFlowMs;
    this.sinceHighFlowMs = breached.includes("flow") ? 0 : this.sinceHighFlowMs + now.elapsedMs;
    if (leak?.phase !== "open" || leak.reason === "no-rest") return evidence;
    if (isNewBurst || trend.hasSurged) evidence.renewed = isNewBurst || breached.includes("flow") ? "flow" : "volume";
    const wasLarger = !trend.isDrip((60 * leak.volume) / leak.duration);
    evidence.hasSubsided =
      trend.isDripping && trend.isDrip(now.flow) && (leak.reason === "away" ? !this.isAway : wasLarger);
    return evidence;
  }

  private apply({ state, change }: Transition, now: Moment): void {
    if (!change) return;
    if (state.phase === "none") return this.end("stopped");
    if (change === "latched") this.leak!.phase = "latched";
    else this.open(state.reason, change === "eased", now);
    if (change === "opened") {
      this.mustRepeat = false;
      this.announce(eventOf(this.leak!), false);
    } else void this.state.save();
  }

  private open(reason: LeakReason, isEased: boolean, { use, flow }: Moment): void {
    if (!this.leak) this.began = new Instant(this.clock);
    this.trend.restart();
    const hasEased = isEased && this.leak?.reason !== "away";
    const isDrip = this.trend.isDripping && this.trend.isDrip(flow);
    this.leak = {
      phase: "open",
      reason,
      since: this.since!,
      key: `${reason} ${this.clock.wallMs()}`,
      ...(reason === "no-rest" ? this.figuresWithoutRest() : use),
      ...(reason === "flow" && this.figuresOfHighFlow(flow)),
      ...(hasEased && { hasEased }),
      ...(reason !== "away" && isDrip && { isDrip }),
    };
  }

  private figuresOfHighFlow(flow: number): Pick<Leak, "flow" | "highFlowDuration"> {
    return {
      flow: Number.isFinite(flow) ? Number(flow.toPrecision(3)) : undefined,
      highFlowDuration: Math.floor(this.highFlowMs / 1000),
    };
  }

  private figuresWithoutRest(): Use & Pick<Leak, "repeats"> {
    const { volumePerTurn } = this.settings;
    const { count, turns, allTurns } = this.history.repeats;
    return {
      volume: Number((allTurns * volumePerTurn).toPrecision(6)),
      duration: Math.round(this.history.memory.unrestedMs / 1000),
      repeats: { count, volume: Number((turns * volumePerTurn).toPrecision(2)) },
    };
  }

  private repeat(use: Use): void {
    if (!this.mustRepeat) return;
    this.mustRepeat = false;
    const end: LeakEnd = this.lastEnd ?? { event: "leak-ended", cause: "stopped", ...use };
    this.announce(this.leak ? eventOf(this.leak) : end, true);
  }

  private end(cause: LeakEnd["cause"]): void {
    if (!this.leak) return;
    const { reason, volume, duration } = this.leak;
    this.leak = undefined;
    this.began = undefined;
    this.lastEnd = { event: "leak-ended", cause, reason, volume, duration };
    this.mustRepeat = false;
    this.announce(this.lastEnd, false);
  }

  private breachedRules({ use, state }: Moment): LeakReason[] {
    const { turns, duration } = this.excluded ?? { turns: 0, duration: 0 };
    const counted = { volume: use.volume - turns * this.settings.volumePerTurn, duration: use.duration - duration };
    const { highFlowMs, isAway, isSnoozed } = this;
    const { unrestedMs } = this.history.memory;
    const seen: Measures = { use: state === "flowing" ? counted : NO_USE, highFlowMs, unrestedMs, isAway };
    // Nobody snoozes in order to have a burst pipe, so that breaks through.
    return LEAK_REASONS.filter((reason) => (reason === "flow" || !isSnoozed) && RULES[reason](seen, this.settings));
  }

  private excludeUseSoFar(): void {
    this.excludesFirstUse = this.last === undefined;
    const use = this.last?.state === "flowing" ? this.last.use : undefined;
    this.excluded = use && { turns: use.volume / this.settings.volumePerTurn, duration: use.duration };
  }
}
