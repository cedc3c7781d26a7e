import { type Clock, within } from "../clock";
import { Instant } from "../instant";
import type { AlertSet } from "../report/alerts";
import type { Offer, ReportRegister } from "../report/register";
import { named } from "../report/sentences";
import type { LeakReason, Report, ValvePhase } from "../report/types";
import type { NodeState } from "../state/node-state";
import type { Medium } from "../volume";
import { type Closure, ClosureCheck } from "./closure-check";
import type { ValveSettings } from "./settings";
import { valveAlertState, type ValveFacts } from "./text";

/** The meter's report is read at each change, and this often. So this is how exact the time to stop is. */
const CHECK_EVERY_MS = 500;
/** The first order to close waits this long for the disk, so that a power cut cannot leave a closed valve unknown. */
const SAVE_TIMEOUT_MS = 250;
/** A meter that has just started takes some seconds to see that a saved leak has stopped. */
const LEAST_GRACE_AFTER_START_MS = 15_000;
/** A meter is missing for a moment in each deploy. */
const METER_MISSING_MS = 30_000;
const WITHOUT_GRACE: LeakReason[] = ["flow", "away"];

/** Why the valve is meant to be closed. */
interface Closed {
  closure: Closure;
  /** They are missing if a person closed it. */
  reason?: LeakReason;
  leakKey?: string;
  /** The interface of the sensor that saw the leak. */
  source?: string;
  stoppedAfter?: number;
  hasFailed?: boolean;
  /** The node that has taken the place of its meter since. */
  successorId?: string;
}

export interface ValveMemory {
  closed?: Closed;
  /** When the grace time began, on the wall clock. */
  graceSinceMs?: number;
  /** The key of the leak that stood when a person opened the valve. The meter is reset as soon as it runs. */
  leakToReset?: string;
  wasOpened?: boolean;
  medium?: Medium;
}

export interface ValveEvents {
  order(order: "close" | "open"): void;
  /** Its phase has changed, or the time that is left. */
  changed(phase: ValvePhase, isNew: boolean): void;
}

export const SAVED_AS = "valve";

/**
 * Closes a valve for a meter's leak, and keeps it closed. Only `open` and the meter's reset end that, and both come from
 * a person. Neither is worked out from saved state, so no lost or replaced state can pass for one.
 */
export class Valve {
  private readonly memory: ValveMemory;
  private check: ClosureCheck | undefined;
  private graceSince: Instant | undefined;
  /** The run of the meter that it follows, since when, and when it last saw any. */
  private followed: { offer: Offer; since: Instant } | undefined;
  private meterSeen: Instant;
  private lastPhase: ValvePhase;
  /** The saved state was lost, so the valve may be closed without this knowing. */
  private mayBeClosed: boolean;
  private cancelCheck: (() => void) | undefined;
  private cancelRepeat: (() => void) | undefined;
  private stopListening: (() => void)[] | undefined;
  private isSnoozed = false;
  private isFlowUnknown = false;
  private isStopped = false;

  constructor(
    private readonly settings: ValveSettings,
    private readonly reports: ReportRegister,
    private readonly clock: Clock,
    private readonly events: ValveEvents,
    private readonly state: NodeState,
  ) {
    const saved = state.read<ValveMemory>(SAVED_AS);
    this.memory = saved ?? {};
    this.mayBeClosed = state.lost && !saved;
    const { closed, graceSinceMs } = this.memory;
    this.check = closed && new ClosureCheck(closed.closure, 1000 * settings.confirmAfter, clock);
    this.graceSince = graceSinceMs === undefined ? undefined : Instant.restore(clock, graceSinceMs);
    this.meterSeen = new Instant(clock);
    this.lastPhase = this.phase;
    state.track(SAVED_AS, () =>
      this.mayBeClosed ? undefined : { ...this.memory, graceSinceMs: this.graceSince?.wallMs },
    );
  }

  get isClosed(): boolean {
    return this.memory.closed !== undefined;
  }

  /** The meter on its pipe. */
  get meterId(): string | undefined {
    const { source } = this.settings;
    const successor = this.reports.all.find(({ replaces }) => replaces !== undefined && replaces === source);
    return this.meter ? source : (successor?.id ?? this.memory.closed?.successorId ?? source);
  }

  get phase(): ValvePhase {
    if (this.memory.closed) return this.memory.closed.closure;
    if (this.meterSeen.ageMs >= METER_MISSING_MS) return "no-meter";
    return this.graceSince ? "grace" : "open";
  }

  get facts(): ValveFacts {
    const { closed, wasOpened, medium = "water" } = this.memory;
    const closesIn = this.phase === "grace" ? Math.ceil(this.graceLeftMs / 1000) : undefined;
    return {
      phase: this.phase,
      medium,
      reason: closed?.reason,
      stoppedAfter: closed?.stoppedAfter,
      hasFailed: closed?.hasFailed,
      closesIn,
      wasOpened,
      isSnoozed: this.isSnoozed,
      isFlowUnknown: this.isFlowUnknown,
    };
  }

  /** The interface of the sensor that it acts on. A valve that a simulated leak has closed says so until it is opened. */
  get source(): string | undefined {
    return this.memory.closed?.source ?? this.meterReport?.source;
  }

  get meterReport(): Report<"meter"> | undefined {
    return this.meter?.report() as Report<"meter"> | undefined;
  }

  alerts(name: string): AlertSet {
    // That it is on guard is not known until it has seen its meter in this run.
    const isKnown = this.phase !== "open" || this.followed !== undefined;
    const states = isKnown ? [named(name, valveAlertState(this.facts))] : [];
    return { name, source: this.source, states };
  }

  /** Call it once every node of a deploy is running. */
  start(): void {
    if (this.stopListening) return;
    const { source } = this.settings;
    this.stopListening = [
      this.reports.listen((id) => id === source && this.compare()),
      this.reports.listenForResets(
        (id) => id === this.meterId && (this.isClosed || this.mayBeClosed) && this.release(),
      ),
    ];
    if (this.isClosed) this.repeatOrder();
    this.tick();
  }

  /** A person closes it. */
  close(): void {
    this.shut(this.memory.closed ?? {});
    this.compare();
  }

  /** A person opens it. */
  open(): void {
    this.memory.leakToReset = this.leakKey ?? this.memory.closed?.leakKey;
    this.release(() => this.meter?.receive({ command: "reset" }));
  }

  stop(): void {
    this.isStopped = true;
    for (const stop of [this.cancelCheck, this.cancelRepeat, ...(this.stopListening ?? [])]) stop?.();
  }

  private get meter(): Offer | undefined {
    const offer = this.reports.get(this.settings.source);
    return offer?.kind === "meter" ? offer : undefined;
  }

  private get leakKey(): string | undefined {
    const leak = this.meter?.alerts().states.find(({ id }) => id === "leak");
    return leak?.stands ? leak.key : undefined;
  }

  private get graceLeftMs(): number {
    const graceMs = 1000 * this.settings.grace;
    const leastMs = Math.min(graceMs, LEAST_GRACE_AFTER_START_MS) - (this.followed?.since.ageMs ?? 0);
    return Math.max(0, graceMs - (this.graceSince?.ageMs ?? 0), leastMs);
  }

  private tick(): void {
    this.cancelCheck = this.clock.after(CHECK_EVERY_MS, () => this.tick());
    this.compare();
  }

  /** Holds the meter's report against what the valve has been told. */
  private compare(): void {
    const report = this.meterReport;
    // A meter that could not start has a report, but no sensor.
    if (report?.sensor) {
      this.meterSeen = new Instant(this.clock);
      if (this.followed?.offer !== this.meter) this.followed = { offer: this.meter!, since: this.meterSeen };
      this.isSnoozed = report.snoozedUntil !== undefined;
      this.memory.medium = report.medium;
      if (!this.isClosed) this.followLeak(report);
    }
    this.isFlowUnknown = (report?.flowState ?? "unknown") === "unknown";
    this.followClosure(report);
    this.noteChange();
  }

  private followLeak(report: Report<"meter">): void {
    const { latched, snoozedUntil, source, breached = [] } = report;
    // A graver reason that it does not close for must not hide one that it does.
    const reason = report.reason && [report.reason, ...breached].find((each) => this.settings.closeFor.includes(each));
    const { memory, leakKey } = this;
    const isOwedReset = leakKey !== undefined && leakKey === memory.leakToReset;
    memory.leakToReset = undefined;
    if (isOwedReset) this.meter!.receive({ command: "reset" });
    // A latch holds a leak after its flow has stopped, and through a snooze. The valve acts as it would without one.
    const isOver = latched === true || (snoozedUntil !== undefined && reason !== "flow");
    if (!reason || isOwedReset || isOver) {
      this.graceSince = undefined;
      return;
    }
    this.graceSince ??= new Instant(this.clock);
    if (WITHOUT_GRACE.includes(reason) || this.graceLeftMs === 0) this.shut({ reason, leakKey, source });
  }

  private followClosure(report: Report<"meter"> | undefined): void {
    const { check } = this;
    const { closed } = this.memory;
    if (!check || !closed) return;
    check.update(report ?? {});
    closed.closure = check.closure;
    closed.hasFailed ||= check.hasFailed;
    closed.successorId = this.meter ? undefined : this.meterId;
    closed.stoppedAfter = check.stoppedAfter ?? closed.stoppedAfter;
  }

  private noteChange(): void {
    const { phase } = this;
    const isNew = phase !== this.lastPhase;
    this.lastPhase = phase;
    if (phase !== "open") this.memory.wasOpened = undefined;
    if (isNew) void this.state.save();
    this.events.changed(phase, isNew);
  }

  private shut({ reason, leakKey, source }: Partial<Closed>): void {
    const closed: Closed = { closure: "closing", reason, leakKey, source };
    Object.assign(this.memory, { closed, leakToReset: undefined });
    this.check = new ClosureCheck("closing", 1000 * this.settings.confirmAfter, this.clock);
    this.graceSince = undefined;
    this.mayBeClosed = false;
    void within(this.clock, SAVE_TIMEOUT_MS, this.state.save()).then(() => {
      if (this.memory.closed === closed && !this.isStopped) this.repeatOrder();
    });
  }

  /** `meanwhile` runs before anyone hears of it. */
  private release(meanwhile?: () => void): void {
    Object.assign(this.memory, { closed: undefined, wasOpened: true });
    this.check = undefined;
    this.graceSince = undefined;
    this.mayBeClosed = false;
    this.cancelRepeat?.();
    this.events.order("open");
    meanwhile?.();
    void this.state.save();
    this.noteChange();
  }

  private repeatOrder(): void {
    this.cancelRepeat?.();
    this.cancelRepeat = this.clock.after(1000 * this.settings.repeatEvery, () => this.repeatOrder());
    this.events.order("close");
  }
}
