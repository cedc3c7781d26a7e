import type { TimeSource } from "../../instant";
import { type FlowState, LEAK_REASONS } from "../../report/types";
import type { MeterSettings } from "../settings";
import { SURGE } from "../tuning";
import { type HistoryMemory, UseHistory } from "./history";
import type { Leak } from "./leak";
import { type Measures, NO_USE, RULES, type Use } from "./rules";
import type { Evidence } from "./state";
import { FlowTrend } from "./trend";
import { type Amount, type LedgerMemory, newLedger, UseLedger } from "./use-ledger";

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

/** What the owner has said for the time being. */
export interface Mode {
  isAway: boolean;
  isSnoozed: boolean;
  /** The flow limit in force. */
  maxFlow: number;
}

export interface WatchMemory {
  history?: HistoryMemory;
  ledger?: LedgerMemory;
  /** Release a67a43e saved only this of the ledger. */
  excluded?: Amount;
}

/** Measures a meter's uses against the leak rules, and gives the evidence from which its leak's state follows. */
export class UseWatch {
  readonly history: UseHistory;
  readonly ledger: UseLedger;
  /** For how long the flow has been over its limit. */
  highFlowMs = 0;
  /** Since the flow rule was last breached. */
  private sinceHighFlowMs = 0;
  private readonly trend: FlowTrend;
  private last: Moment | undefined;
  /** A command came before the first sample, and applies to the use that the last run left open. */
  private restartsAtFirstUse = false;

  constructor(
    private readonly settings: MeterSettings,
    clock: TimeSource,
    saved: WatchMemory,
  ) {
    this.history = new UseHistory(settings.restFor && 1000 * settings.restFor, saved.history);
    this.ledger = new UseLedger(settings, clock, saved.ledger ?? newLedger(saved.excluded));
    this.trend = new FlowTrend(settings);
  }

  get memory(): WatchMemory {
    return { history: this.history.memory, ledger: this.ledger.memory };
  }

  /** For some minutes the flow has been no more than a drip. */
  get isDripping(): boolean {
    return this.trend.isDripping && this.trend.isDrip(this.last!.flow);
  }

  /** Returns whether a use has just ended. Its ledger stands until the next moment. */
  observe(now: Moment, { isSnoozed, maxFlow }: Mode): boolean {
    const { ledger } = this;
    const isFlowing = now.state === "flowing";
    const wasFlowing = this.last?.state === "flowing";
    const hasStopped = wasFlowing && !isFlowing;
    if (!wasFlowing && !(isFlowing && this.last === undefined)) ledger.clear();
    this.last = now;
    const hasCounted = (isFlowing || hasStopped) && ledger.update(now.use, hasStopped);
    if (isSnoozed || this.restartsAtFirstUse) this.restartCount();
    const isAllowed = isFlowing && ledger.allows(now.flow);
    this.highFlowMs = now.flow > maxFlow && !isAllowed ? this.highFlowMs + now.elapsedMs : 0;
    this.trend.update(isFlowing ? now.use : undefined, !isSnoozed && !isAllowed);
    this.noteInHistory(now, { hasCounted, hasStopped, isAllowed, isSnoozed });
    return hasStopped;
  }

  evidenceOn(leak: Leak | undefined, mode: Mode): Evidence {
    const { state, elapsedMs } = this.last!;
    const { highFlowMs, ledger, trend } = this;
    const { unrestedMs } = this.history.memory;
    const use = state === "flowing" ? ledger.counted : NO_USE;
    const measures: Measures = { use, highFlowMs, unrestedMs, isAway: mode.isAway };
    // Nobody snoozes in order to have a burst pipe, so that breaks through.
    const breached = LEAK_REASONS.filter(
      (reason) => (reason === "flow" || !mode.isSnoozed) && RULES[reason](measures, this.settings),
    );
    const isOnlyAllowed = state === "flowing" && ledger.isAtRest && highFlowMs === 0;
    const evidence: Evidence = { breached, flow: isOnlyAllowed ? "still" : state };

    const isHigh = breached.includes("flow");
    const isNewBurst = isHigh && this.sinceHighFlowMs >= SURGE.afterHighFlowMs;
    this.sinceHighFlowMs = isHigh ? 0 : this.sinceHighFlowMs + elapsedMs;
    if (leak?.phase !== "open" || leak.reason === "no-rest") return evidence;
    if (isNewBurst || trend.hasSurged) evidence.renewed = isHigh ? "flow" : "volume";
    return { ...evidence, hasSubsided: this.hasSubsided(leak, mode) };
  }

  /** The use so far no longer counts. */
  restartCount(): void {
    this.restartsAtFirstUse = this.last === undefined;
    this.ledger.restartCount();
  }

  /** The present flow is that of a leak which has been announced. */
  noteAnnounced(): void {
    this.trend.restart();
  }

  private hasSubsided({ reason, volume, duration }: Leak, { isAway }: Mode): boolean {
    return this.isDripping && (reason === "away" ? !isAway : !this.trend.isDrip((60 * volume) / duration));
  }

  private noteInHistory(
    { elapsedMs, use, moved, flow }: Moment,
    facts: Record<"hasCounted" | "hasStopped" | "isAllowed" | "isSnoozed", boolean>,
  ): void {
    const { volumePerTurn, allowed } = this.settings;
    const isSteady = use.duration >= FLOW_KNOWN_AFTER_SECONDS && Number.isFinite(flow) && !facts.isAllowed;
    const breaksRest = allowed.length === 0 ? moved : facts.hasCounted;
    this.history.observe(elapsedMs, breaksRest, isSteady ? flow / volumePerTurn : 0, !facts.isSnoozed);
    if (facts.hasStopped && !this.ledger.memory.isAllAllowed)
      this.history.endUse(use.volume / volumePerTurn, use.duration);
  }
}
