import { Instant, type TimeSource } from "../../instant";
import type { LeakReason } from "../../report/types";
import type { NodeState } from "../../state/node-state";
import type { DeliveryState } from "../../state/notifier";
import type { MeterSettings } from "../settings";
import type { UseHistory } from "./history";
import {
  eventOf,
  type Leak,
  type LeakEnd,
  type LeakEvent,
  type SavedLeak,
  upgradedLeak,
  withEarlierUses,
} from "./leak";
import { type PastLeak, PastLeaks } from "./past-leaks";
import { shapeOfRestlessness } from "./proposal";
import { HIGH_FLOW_MS, NO_USE, type Use } from "./rules";
import { type SavedSnooze, Snooze } from "./snooze";
import { nextLeakState, type Transition } from "./state";
import { type Mode, type Moment, UseWatch, type WatchMemory } from "./use-watch";

interface Memory extends WatchMemory {
  leak?: SavedLeak;
  lastEnd?: LeakEnd;
  past?: PastLeak[];
  isAway?: boolean;
  snooze?: SavedSnooze;
}

/** Keeps a meter's one leak, and its figures, up to date. It knows nothing of the signal. */
export class LeakMonitor {
  leak: Leak | undefined;
  /** How the last leak ended. */
  lastEnd: LeakEnd | undefined;
  isAway: boolean;
  breached: LeakReason[] = [];
  private readonly watch: UseWatch;
  private readonly past: PastLeaks;
  private snoozing: Snooze | undefined;
  private last: Moment | undefined;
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
    this.watch = new UseWatch(settings, clock, saved);
    this.past = new PastLeaks(saved.past);
    this.mustRepeat = announced !== false || this.leak !== undefined;
    state.track(name, () => this.memory);
  }

  get history(): UseHistory {
    return this.watch.history;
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

  /** The flow limit in force. */
  get maxFlow(): number {
    const { maxFlow = Infinity, volumePerTurn } = this.settings;
    const turnsPerMinute = this.isSnoozed ? this.snoozing!.maxTurnsPerMinute : undefined;
    return turnsPerMinute === undefined ? maxFlow : turnsPerMinute * volumePerTurn;
  }

  /** Whether the present use has been a leak, even if that was then reset or snoozed. */
  get isUseALeak(): boolean {
    return this.past.open !== undefined || (this.leak?.phase === "open" && this.leak.reason !== "no-rest");
  }

  /** The newest first. */
  get pastLeaks(): PastLeak[] {
    if (this.last?.state === "flowing") this.measurePastLeak(this.last.use);
    return this.past.list;
  }

  /** A flow that drives a valve must hear of a latched leak even if the sensor never starts. */
  start(): void {
    if (this.leak && this.settings.latch) this.repeat(NO_USE);
  }

  /** Returns whether the leak has changed, or a snooze has run out. */
  update(now: Moment): boolean {
    const snoozeEnds = this.snoozing?.isOver === true;
    if (snoozeEnds) this.snoozing = undefined;
    const mode: Mode = { isAway: this.isAway, isSnoozed: this.isSnoozed, maxFlow: this.maxFlow };
    this.last = now;
    const hasStopped = this.watch.observe(now, mode);
    if (hasStopped) this.measurePastLeak(now.use);
    if (now.state !== "flowing") this.past.close();
    this.updateFigures(now, hasStopped);

    const evidence = this.watch.evidenceOn(this.leak, mode);
    this.breached = evidence.breached;
    const transition = nextLeakState(this.leak ?? { phase: "none" }, evidence, this.settings.latch);
    this.apply(transition, now);
    // After a restart, a use is believed to go on only once the meter has moved.
    if (now.moved || now.state !== "flowing" || !this.leak) this.repeat(now.use);
    return snoozeEnds || transition.change !== undefined;
  }

  reset(): void {
    this.watch.highFlowMs = 0;
    this.watch.restartCount();
    this.history.restartTimeWithoutRest();
    // Where a valve has stopped the flow, people hear of the leak's end only now.
    if (!this.leak && this.lastEnd) this.lastEnd = { ...this.lastEnd, cause: "reset" };
    this.end("reset");
    void this.state.save();
  }

  /** 0 seconds end a snooze. `maxFlow` replaces the flow limit meanwhile. */
  snooze(seconds: number, maxFlow?: number): void {
    const { volumePerTurn, latch } = this.settings;
    const maxTurnsPerMinute = maxFlow === undefined ? undefined : maxFlow / volumePerTurn;
    this.snoozing = seconds > 0 ? new Snooze(this.clock, 1000 * seconds, maxTurnsPerMinute) : undefined;
    const isWithinNewLimit = maxFlow !== undefined && (this.last?.flow ?? this.leak?.flow ?? Infinity) <= maxFlow;
    if (this.snoozing && !latch && (this.reason !== "flow" || isWithinNewLimit)) this.end("snooze");
    void this.state.save();
  }

  /** Whoever leaves the house is no longer watching what they snoozed for. */
  setAway(isAway: boolean): void {
    if (isAway && !this.isAway) this.watch.restartCount();
    if (isAway) this.snoozing = undefined;
    this.isAway = isAway;
    void this.state.save();
  }

  private get memory(): Memory {
    const { leak, lastEnd, isAway, since } = this;
    const snooze = this.isSnoozed ? this.snoozing!.memory : undefined;
    return { leak: leak && { ...leak, since }, lastEnd, past: this.pastLeaks, isAway, snooze, ...this.watch.memory };
  }

  private measurePastLeak({ volume, duration }: Use): void {
    this.past.measure({ turns: volume / this.settings.volumePerTurn, duration }, this.watch.ledger.memory.profile);
  }

  private updateFigures({ use, state, flow, moved }: Moment, hasStopped: boolean): void {
    const { leak, watch } = this;
    if (leak?.phase !== "open") return;
    if (leak.reason === "no-rest") {
      if (hasStopped) Object.assign(leak, this.figuresWithoutRest());
      return;
    }
    if (state !== "flowing" && !hasStopped) return;
    Object.assign(leak, withEarlierUses(leak, use));
    // If the sensor has lost sight of the meter, the same leak may go on as a new use.
    if (hasStopped) leak.earlierUses = { volume: leak.volume, duration: leak.duration };
    // Between counts the flow is an estimate that falls, as it does when the sensor has gone blind.
    const isHigh = moved && watch.highFlowMs >= HIGH_FLOW_MS;
    if (leak.reason === "flow" && isHigh) Object.assign(leak, this.figuresOfHighFlow(flow));
    if (watch.isDripping && leak.reason !== "away") leak.isDrip = true;
    // Once a drip is a known leak, only what flows on top of it counts towards a graver one.
    if (watch.isDripping && !this.isAway) watch.restartCount();
  }

  private apply({ state, change }: Transition, now: Moment): void {
    if (!change) return;
    if (state.phase === "none") return this.end("stopped");
    if (change === "latched") this.leak!.phase = "latched";
    else this.open(state.reason, change === "eased" && this.reason !== "away", now);
    if (change === "opened") {
      this.listAsPast(this.leak!);
      this.mustRepeat = false;
      this.announce(eventOf(this.leak!), false);
    } else void this.state.save();
  }

  private open(reason: LeakReason, hasEased: boolean, { use, flow }: Moment): void {
    if (!this.leak) this.began = new Instant(this.clock);
    this.watch.noteAnnounced();
    const earlierUses = this.leak?.phase === "open" && reason !== "no-rest" ? this.leak.earlierUses : undefined;
    this.leak = {
      phase: "open",
      reason,
      since: this.since!,
      key: `${reason} ${this.clock.wallMs()}`,
      ...(reason === "no-rest" ? this.figuresWithoutRest() : withEarlierUses({ earlierUses }, use)),
      earlierUses,
      ...(reason === "flow" && this.figuresOfHighFlow(flow)),
      ...(hasEased && { hasEased }),
      ...(reason !== "away" && this.watch.isDripping && { isDrip: true }),
    };
  }

  private listAsPast({ reason, volume, duration }: Leak): void {
    const { volumePerTurn, restFor = 0 } = this.settings;
    const { timedUses, memory } = this.history;
    const figures = { timestamp: this.clock.wallMs(), reason, turns: volume / volumePerTurn, duration };
    if (reason !== "no-rest") this.past.add({ ...figures, isOpen: true });
    else this.past.add({ ...figures, shape: shapeOfRestlessness(timedUses, memory.unrestedMs, 1000 * restFor) });
  }

  private figuresOfHighFlow(flow: number): Pick<Leak, "flow" | "highFlowDuration"> {
    return {
      flow: Number.isFinite(flow) ? Number(flow.toPrecision(3)) : undefined,
      highFlowDuration: Math.floor(this.watch.highFlowMs / 1000),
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
}
