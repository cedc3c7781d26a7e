import { LEAK_REASONS, type LeakReason } from "../../report/types";
import type { NodeState } from "../../state/node-state";
import type { DeliveryState } from "../../state/notifier";
import type { MeterSettings } from "../settings";
import { type HistoryMemory, UseHistory } from "./history";
import { type Observation, RULES, type Use } from "./rules";
import type { LeakEvent } from "./text";

const NO_USE: Use = { volume: 0, duration: 0 };
/** In its first seconds, a use's flow is only an estimate. */
const FLOW_KNOWN_AFTER_SECONDS = 3;

/** The meter at one moment. */
export interface Moment {
  /** The observed time since the last moment. */
  elapsedMs: number;
  timestamp: number;
  /** The present use, or the last one. */
  use: Use;
  flowing: boolean;
  /** The count has moved since the last moment. */
  moved: boolean;
  /** Volume a minute. It is infinite while the flow is too fast to count, since that may be a burst. */
  flow: number;
}

interface Memory {
  /** The open leak, as it was last seen. `isOver` once only the latch holds it. */
  leak?: Extract<LeakEvent, { event: "leak" }> & { isOver?: true };
  isAway?: boolean;
  snooze?: { untilMs: number; lengthMs: number };
  /** The part of the present use that no longer counts, in turns and seconds. */
  excluded?: { turns: number; duration: number };
  history?: HistoryMemory;
}

/**
 * Opens and ends leaks, one at a time. It knows nothing of the signal. A leak ends when its cause has, or at a reset. With
 * `latch`, only a reset ends it.
 */
export class LeakMonitor {
  readonly history: UseHistory;
  private readonly memory: Memory;
  private last: Moment | undefined;
  private highFlowMs = 0;
  /** Listeners are told again what an earlier run told them, or may have. */
  private owesRepeat: boolean;

  constructor(
    private readonly settings: MeterSettings,
    private readonly state: NodeState,
    name: string,
    announced: DeliveryState,
    private readonly announce: (news: LeakEvent, restored: boolean) => void,
  ) {
    const saved = state.read<Memory>(name);
    // Earlier releases had only this reason, and saved only that they had announced it.
    this.memory = saved ?? (announced === true ? { leak: { event: "leak", reason: "duration", ...NO_USE } } : {});
    this.history = new UseHistory(settings.restFor && 1000 * settings.restFor, saved?.history);
    this.owesRepeat = announced !== false || this.memory.leak !== undefined;
    state.track(name, (): Memory => ({ ...this.memory, history: this.history.memory }));
  }

  get reason(): LeakReason | undefined {
    return this.memory.leak?.reason;
  }

  get isAway(): boolean {
    return this.memory.isAway === true;
  }

  get snoozedUntil(): number | undefined {
    return this.memory.snooze?.untilMs;
  }

  /** A valve must hear of a latched leak even if the sensor never starts. */
  start(): void {
    if (this.memory.leak && this.settings.latch) this.repeat();
  }

  update(now: Moment): void {
    const { memory, settings, history } = this;
    const hasStopped = this.last?.flowing === true && !now.flowing;
    this.last = now;
    this.expireSnooze(now.timestamp);
    if (memory.snooze || !now.flowing) this.excludeUseSoFar();
    const isSteady = now.use.duration >= FLOW_KNOWN_AFTER_SECONDS && Number.isFinite(now.flow);
    history.observe(now.elapsedMs, now.moved, isSteady ? now.flow / settings.volumePerTurn : 0, !memory.snooze);
    if (hasStopped) history.endUse(now.use.volume / settings.volumePerTurn);
    this.highFlowMs = now.flow > (settings.maxFlow ?? Infinity) ? this.highFlowMs + now.elapsedMs : 0;

    const seen = this.observation(now);
    // Nobody snoozes in order to have a burst pipe, so that breaks through.
    const breached = LEAK_REASONS.filter(
      (reason) => (reason === "flow" || !memory.snooze) && RULES[reason](seen, settings),
    );
    this.decide(breached, now);
  }

  reset(): void {
    this.highFlowMs = 0;
    this.history.restartTimeWithoutRest();
    this.excludeUseSoFar();
    this.end("reset");
    void this.state.save();
  }

  /** 0 seconds end a snooze. */
  snooze(seconds: number, timestamp: number): void {
    const { memory } = this;
    memory.snooze = seconds > 0 ? { untilMs: timestamp + 1000 * seconds, lengthMs: 1000 * seconds } : undefined;
    if (memory.snooze && !this.settings.latch && this.reason !== "flow") this.end("snooze");
    void this.state.save();
  }

  setAway(isAway: boolean): void {
    if (isAway && !this.isAway) this.excludeUseSoFar();
    this.memory.isAway = isAway;
    void this.state.save();
  }

  private decide(breached: LeakReason[], now: Moment): void {
    const { leak } = this.memory;
    // A lack of rest can stay open for days, and must not hide a burst.
    if (breached.length > 0 && (!leak || (leak.reason === "no-rest" && breached[0] === "flow")))
      return this.open(breached[0], now);
    if (leak) this.follow(leak, breached.includes("no-rest"), now);
    else if (this.owesRepeat) this.announce({ event: "leak-ended", cause: "stopped", ...now.use }, true);
    if (!leak) this.owesRepeat = false;
  }

  private follow(leak: NonNullable<Memory["leak"]>, lacksRest: boolean, now: Moment): void {
    const isOfUse = leak.reason !== "no-rest" && !leak.isOver;
    if (isOfUse && (now.flowing || now.use.volume > 0)) Object.assign(leak, now.use);
    if (!now.flowing) leak.isOver = true;
    if (!(this.settings.latch || lacksRest || (isOfUse && now.flowing))) this.end("stopped");
    // After a restart, a use is believed to go on only once the meter has moved.
    else if (now.moved || !now.flowing) this.repeat();
    if (this.memory.leak && !this.settings.latch && leak.isOver) Object.assign(leak, { reason: "no-rest" });
  }

  private open(reason: LeakReason, { use, flow }: Moment): void {
    const { volumePerTurn } = this.settings;
    const { count, turns, allTurns } = this.history.repeats;
    const withoutRest = {
      volume: Number((allTurns * volumePerTurn).toPrecision(6)),
      duration: Math.round(this.history.memory.unrestedMs / 1000),
      repeats: { count, volume: Number((turns * volumePerTurn).toPrecision(2)) },
    };
    const measured = reason === "flow" && Number.isFinite(flow) && { flow: Number(flow.toPrecision(3)) };
    this.memory.leak = { event: "leak", reason, ...(reason === "no-rest" ? withoutRest : use), ...measured };
    this.owesRepeat = false;
    this.announce({ ...this.memory.leak }, false);
  }

  private repeat(): void {
    if (!this.owesRepeat) return;
    this.owesRepeat = false;
    const { event, reason, volume, duration, flow, repeats } = this.memory.leak!;
    this.announce({ event, reason, volume, duration, flow, repeats }, true);
  }

  private end(cause: Extract<LeakEvent, { event: "leak-ended" }>["cause"]): void {
    const { leak } = this.memory;
    if (!leak) return;
    this.memory.leak = undefined;
    this.owesRepeat = false;
    this.announce(
      { event: "leak-ended", cause, reason: leak.reason, volume: leak.volume, duration: leak.duration },
      false,
    );
  }

  private observation({ use, flowing }: Moment): Observation {
    const { turns, duration } = this.memory.excluded ?? { turns: 0, duration: 0 };
    const since = { volume: use.volume - turns * this.settings.volumePerTurn, duration: use.duration - duration };
    const { highFlowMs, isAway } = this;
    return { use: flowing ? since : NO_USE, highFlowMs, unrestedMs: this.history.memory.unrestedMs, isAway };
  }

  private excludeUseSoFar(): void {
    const use = this.last?.flowing ? this.last.use : undefined;
    this.memory.excluded = use && { turns: use.volume / this.settings.volumePerTurn, duration: use.duration };
  }

  /** A clock that has gone back cannot make a snooze longer than was asked. */
  private expireSnooze(timestamp: number): void {
    const { snooze } = this.memory;
    if (snooze) snooze.untilMs = Math.min(snooze.untilMs, timestamp + snooze.lengthMs);
    if (snooze && timestamp >= snooze.untilMs) this.memory.snooze = undefined;
  }
}
