import { round } from "../numbers";
import type { FlowState } from "../report/types";
import type { Sample } from "../sensor/sample";
import type { Sensor } from "../sensor/sensor";
import { dataKindOf } from "../sensor/settings";
import type { SensorState } from "../sensor/sources/source";
import type { Break, SensorUser } from "../sensor/user";
import { NO_STATE, type NodeState } from "../state/node-state";
import { PersistentNotifier } from "../state/notifier";
import { type Trace } from "../trace";
import { BLIND, type Condition } from "./condition";
import { type Progress, TurnCounter } from "./counter";
import { DailyUse } from "./daily-use";
import { FaultOutput } from "./fault-output";
import { signalError, speedAdvice } from "./faults";
import { FlowGauge } from "./flow-gauge";
import { LeakMonitor } from "./leaks/monitor";
import type { Use } from "./leaks/rules";
import { Register, type Totals } from "./register";
import { type Gap, readSaved, type SavedMeter, type SavedUse } from "./saved";
import type { MeterSettings } from "./settings";
import { StillnessJudge, type View } from "./stillness";
import type { MeterEvent, Recovery } from "./text";
import { WriteAhead } from "./write-ahead";

/** A reading waits this long for its count to be saved. A slow SD card can take some tenths of a second. */
const SAVE_TIMEOUT_MS = 1000;
/** A longer pause between two samples is a gap, as in a recording with a hole, or after the computer has slept. */
const LONGEST_PAUSE = { ms: 2000, periods: 10 };
/** The leak rules and the advice on speed are checked this often. */
const CHECK_EVERY_MS = 100;
/** In its first second, a use's flow is only an estimate. */
const SPEED_KNOWN_AFTER_MS = 1000;

export interface Reading extends Totals {
  flow: number;
  flowing: boolean;
}

export interface MeterEvents {
  reading(reading: Reading, timestamp: number): void;
  event(news: MeterEvent, reading: Reading, timestamp: number, restored: boolean): void;
  state(state: SensorState): void;
  warning(text: string): void;
  /** The counter's condition has changed, a leak has, or a snooze has ended. */
  changed?(): void;
  sample?(sample: Sample): void;
  trace?: Trace;
}

/** Counting has not begun in this run, or has been interrupted. */
interface Paused {
  phase: "paused";
  cause: Recovery["cause"];
  /** Missing before the first sample that the node ever had. */
  gap: Gap | undefined;
  openUse: SavedUse | undefined;
}

interface Counting {
  phase: "counting";
  lastSampleMs: number;
  /** When the leak rules were last checked, and when the count had then last moved. */
  checked?: { atMs: number; movedAtMs: number };
}

/** One meter on a sensor. It joins the count to the total, the uses, the leaks and the faults, and saves them in step. */
export class Meter implements SensorUser {
  readonly maxLatencyMs = 200;
  readonly counter: TurnCounter;
  readonly register: Register;
  readonly dailyUse: DailyUse;
  readonly leaks: LeakMonitor;
  readonly faults: FaultOutput;
  /** What the sensor knows of the flow. */
  flowState: FlowState = "unknown";
  private readonly stillness = new StillnessJudge();
  private readonly flow = new FlowGauge();
  private readonly writeAhead = new WriteAhead();
  private readonly notifier: PersistentNotifier;
  private readonly state: NodeState;
  private readonly warned = new Set<string>();
  private condition: Condition | undefined;
  private activity: Paused | Counting;
  private nowMs: number;
  private wallOffsetMs: number;
  private nextReportMs = Infinity;

  constructor(
    private readonly sensor: Sensor,
    readonly settings: MeterSettings,
    private readonly events: MeterEvents,
    state: NodeState = NO_STATE,
  ) {
    const kind = dataKindOf(sensor.settings);
    const { clock } = sensor;
    // A replay starts at its first row again, and so does its count.
    this.state = kind === "replay" ? NO_STATE : state;
    const saved = readSaved(this.state, kind, settings.unit);
    // A replay's samples are timed from 0.
    this.nowMs = kind === "replay" ? 0 : clock.nowMs();
    this.wallOffsetMs = clock.wallMs() - this.nowMs;
    this.register = new Register(settings.volumePerTurn, saved);
    this.dailyUse = new DailyUse(this.state, `days.${kind}`, settings.unit);
    this.counter = new TurnCounter((progress) => this.follow(progress), saved, events.trace);
    const notifier = new PersistentNotifier(this.state, clock);
    this.notifier = notifier;
    this.faults = new FaultOutput(notifier, kind, (news, restored, onDataClock) =>
      events.event(news, this.reading, onDataClock ? this.timestamp : clock.wallMs(), restored),
    );
    const subject = `leak.${kind}`;
    this.leaks = new LeakMonitor(
      settings,
      kind === "replay" ? { nowMs: () => this.nowMs, wallMs: () => this.timestamp } : clock,
      this.state,
      `leaks.${kind}`,
      notifier.lastNotified(subject),
      (news, restored) => notifier.notify(subject, news.event === "leak", this.sender(news, restored), settings.latch),
    );
    this.activity = { phase: "paused", cause: "restart", gap: saved.gap, openUse: saved.openUse };
    this.state.track(`meter.${kind}`, () => this.memory());
  }

  get reading(): Reading {
    const { turns, total } = this.register.at(this.flow.turns);
    const flow = this.flow.perMinute * this.settings.volumePerTurn;
    return {
      turns: round(turns, 3),
      total: Number(total.toPrecision(12)),
      flow: Number(flow.toPrecision(4)),
      flowing: this.flow.flowing,
    };
  }

  /** Whether the sensor may be blind, although no fault says so yet. */
  get isInDoubt(): boolean {
    return this.activity.phase === "paused" || this.view === "blind" || this.sensor.seemsFrozen;
  }

  start(): void {
    this.faults.noteTotal(this.register.isLost);
    this.leaks.start();
    this.sensor.join(this);
    this.sensor.listen(this);
  }

  set(total: number): void {
    this.register.set(this.flow.turns, total);
    this.report(this.save());
    this.faults.noteTotal(false);
  }

  relearn(): void {
    this.counter.forget();
    this.warned.clear();
    void this.state.save();
  }

  /** Takes the repeating signal that is being ignored for the magnet's. */
  learnIgnored(): void {
    this.counter.acceptRival();
    void this.state.save();
  }

  close(): Promise<void> {
    this.pause("restart");
    this.notifier.close();
    return this.sensor.leave(this);
  }

  onSample(sample: Sample): void {
    const { monotonicMs, timestamp, uncorrected } = sample;
    this.events.sample?.(sample);
    const longestMs = Math.max(LONGEST_PAUSE.ms, LONGEST_PAUSE.periods * this.counter.periodMs);
    if (this.activity.phase === "counting" && monotonicMs - this.activity.lastSampleMs > longestMs) this.pause("gap");
    this.wallOffsetMs = timestamp - monotonicMs;
    if (this.activity.phase === "paused") this.resume(this.activity, monotonicMs);
    else this.activity.lastSampleMs = monotonicMs;
    this.counter.push(monotonicMs, uncorrected);
  }

  onBreak(event: Break): void {
    if (event.cause === "outage") this.pause("fault");
    // The end of a snooze is saved as a time on the wall clock.
    if (event.cause === "clock" && this.leaks.isSnoozed) void this.state.save();
  }

  onState(state: SensorState): void {
    if (state.phase === "fault") {
      if (this.activity.phase === "paused") this.activity.gap ??= { sinceMs: this.sensor.clock.wallMs(), exact: true };
      this.faults.noteOutage(state.error);
    } else if (state.phase === "finished") {
      this.counter.interrupt();
      this.report();
    }
    this.events.state(state);
  }

  private get timestamp(): number {
    return this.nowMs + this.wallOffsetMs;
  }

  private pause(cause: Paused["cause"]): void {
    if (this.activity.phase === "paused") return;
    const gap = { sinceMs: this.activity.lastSampleMs + this.wallOffsetMs, exact: true };
    this.counter.interrupt();
    this.writeAhead.saveExactly(this.flow.turns);
    this.activity = { phase: "paused", cause, gap, openUse: this.openUse };
    this.flowState = "unknown";
  }

  /** For the first sample of a run, or after a gap. */
  private resume({ cause, gap, openUse }: Paused, monotonicMs: number): void {
    this.activity = { phase: "counting", lastSampleMs: monotonicMs };
    this.nowMs = monotonicMs;
    if (openUse) {
      this.flow.resume(openUse, monotonicMs);
      this.writeAhead.resumeUse(openUse.spentMs);
    } else if (this.leaks.leak?.phase === "open") this.stillness.noteBlind(monotonicMs, 0);
    this.faults.noteResumed(cause, gap, this.timestamp);
    // The write notes that the gap has been reported.
    this.report(cause === "restart" ? this.save() : undefined);
  }

  private follow(progress: Progress): void {
    const { monotonicMs } = progress;
    const { flow, writeAhead } = this;
    const turnsBefore = flow.turns;
    this.nowMs = monotonicMs;
    const startedOrStopped = flow.follow(progress);
    if (flow.turns > turnsBefore)
      this.dailyUse.add((flow.turns - turnsBefore) * this.settings.volumePerTurn, this.timestamp);
    if (startedOrStopped && flow.flowing) writeAhead.startUse(monotonicMs);
    const savesStart = startedOrStopped && writeAhead.savesUse;
    const saved = savesStart || writeAhead.isDue(flow, monotonicMs) ? this.save() : undefined;
    if (startedOrStopped || monotonicMs >= this.nextReportMs) this.report(saved);
    // Later readings queue behind the write too.
    else if (saved) this.notifier.inOrder(() => undefined, saved);
    if (startedOrStopped) this.notifier.inOrder(this.sender(flow.flowing ? { event: "started" } : this.stopEvent));
    this.checkSignal();
    if (this.activity.phase === "counting") this.checkUse(this.activity, startedOrStopped);
  }

  private checkUse(activity: Counting, atOnce: boolean): void {
    const { flow, nowMs } = this;
    activity.checked ??= { atMs: nowMs, movedAtMs: flow.movedAtMs };
    const elapsedMs = nowMs - activity.checked.atMs;
    if (elapsedMs < CHECK_EVERY_MS && !atOnce) return;
    const moved = flow.movedAtMs > activity.checked.movedAtMs;
    activity.checked = { atMs: nowMs, movedAtMs: flow.movedAtMs };
    this.checkLeaks(elapsedMs, moved);
    if (moved && nowMs - flow.sinceMs >= SPEED_KNOWN_AFTER_MS)
      this.warnOnce(speedAdvice(flow.perMinute / 60, this.counter.periodMs, this.sensor.settings));
  }

  private checkLeaks(elapsedMs: number, moved: boolean): void {
    const { condition } = this.counter;
    const state = this.judgeFlow();
    this.flowState = state;
    const isObserved = state === "flowing" ? !BLIND.includes(condition) : this.view !== "blind";
    const flow = condition === "too-fast" ? Infinity : this.flow.perMinute * this.settings.volumePerTurn;
    const hasChanged = this.leaks.update({ elapsedMs: isObserved ? elapsedMs : 0, use: this.use, state, moved, flow });
    if (hasChanged) this.events.changed?.();
  }

  /** After `relearn`, only the magnet's return shows that the sensor is still on the meter. */
  get view(): View {
    return !this.counter.pattern && this.leaks.leak?.phase === "open" ? "blind" : this.counter.view;
  }

  private judgeFlow(): FlowState {
    const isStill = this.stillness.seesStillness(this.nowMs, this.view, this.flow);
    if (this.flow.flowing) return "flowing";
    return isStill && !this.sensor.seemsFrozen ? "still" : "unknown";
  }

  private get stopEvent(): MeterEvent {
    return { event: "stopped", ...this.use, ...(this.leaks.isUseALeak && { wasLeak: true }) };
  }

  private get use(): Use {
    const { turns, fromTurns, sinceMs, movedAtMs } = this.flow;
    const volume = Number(((turns - fromTurns) * this.settings.volumePerTurn).toPrecision(6));
    return { volume, duration: round((movedAtMs - sinceMs) / 1000, 1) };
  }

  private get openUse(): SavedUse | undefined {
    const { flow } = this;
    if (!flow.flowing) return undefined;
    return {
      turns: flow.turns - flow.fromTurns,
      observedMs: flow.movedAtMs - flow.sinceMs,
      stopTimeoutMs: flow.stopTimeoutMs,
      spentMs: this.writeAhead.spentAtCutMs,
    };
  }

  /** A reading goes out only behind a saved count that is at least as high, so that no restart can make a total fall. */
  private report(saved?: Promise<unknown>): void {
    const { reading, timestamp } = this;
    this.nextReportMs = this.nowMs + 1000 * this.settings.reportEvery;
    this.notifier.inOrder(() => this.events.reading(reading, timestamp), saved);
  }

  private save(): Promise<unknown> | undefined {
    if (this.activity.phase === "counting") this.writeAhead.renew(this.flow, this.nowMs);
    return this.notifier.saved(SAVE_TIMEOUT_MS);
  }

  private memory(): SavedMeter {
    const { activity, writeAhead } = this;
    const saved: SavedMeter = {
      ...this.register.memory(this.flow.turns, writeAhead.limitTurns),
      ...this.counter.memory,
      unit: this.settings.unit ?? "",
    };
    if (activity.phase === "paused") return { ...saved, gap: activity.gap, openUse: activity.openUse };
    const gap = { sinceMs: this.timestamp, exact: false };
    return { ...saved, gap, openUse: writeAhead.savesUse || this.leaks.reason ? this.openUse : undefined };
  }

  /** Gives a function that sends this event, with the present reading and time. */
  private sender(news: MeterEvent, restored = false): () => void {
    this.events.trace?.(`${news.event}, at ${this.flow.turns.toFixed(2)} turns`);
    const { reading, timestamp } = this;
    return () => this.events.event(news, reading, timestamp, restored);
  }

  /** A new condition of the counter is a fault, or the end of one. */
  private checkSignal(): void {
    const { condition } = this.counter;
    if (condition === this.condition) return;
    this.condition = condition;
    const error = signalError(condition, this.sensor.settings, this.settings.medium);
    if (this.faults.noteSignal(error, this.nowMs)) this.warnOnce(error?.message);
    this.events.changed?.();
  }

  private warnOnce(text: string | undefined): void {
    if (text === undefined || this.warned.has(text)) return;
    this.warned.add(text);
    this.events.warning(text);
  }
}
