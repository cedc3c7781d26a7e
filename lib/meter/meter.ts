import type { Rm3100Error } from "../errors";
import { round } from "../numbers";
import type { Sample } from "../sensor/sample";
import type { Sensor } from "../sensor/sensor";
import { dataKindOf } from "../sensor/settings";
import type { SensorState } from "../sensor/sources/source";
import type { Break, SensorUser } from "../sensor/user";
import { PersistentNotifier } from "../state/notifier";
import { type FaultNotice, FaultNotices } from "../state/fault-notices";
import { NO_STATE, type NodeState } from "../state/node-state";
import { type Trace } from "../trace";
import type { Condition } from "./condition";
import { type Progress, TurnCounter } from "./counter";
import { DailyUse } from "./daily-use";
import { signalError, speedAdvice, totalLostError } from "./faults";
import { Flow } from "./flow";
import { Register, type Totals } from "./register";
import { type Gap, type SavedMeter, type SavedUse, upgraded } from "./saved";
import type { MeterSettings } from "./settings";
import type { MeterEvent, Recovery } from "./text";
import { converted } from "../volume";
import { WriteAhead } from "./write-ahead";

/** A reading waits this long for its count to be saved. A slow SD card can take some tenths of a second. */
const SAVE_TIMEOUT_MS = 1000;
/** A longer pause between two samples is a gap, as in a recording with a hole, or after the computer has slept. */
const LONGEST_PAUSE = { ms: 2000, periods: 10 };

const SPEED_CHECK_EVERY_MS = 1000;

export interface Reading extends Totals {
  flow: number;
  flowing: boolean;
}

export interface MeterEvents {
  reading(reading: Reading, timestamp: number): void;
  event(news: MeterEvent, reading: Reading, timestamp: number, restored: boolean): void;
  state(state: SensorState): void;
  warning(text: string): void;
  /** The counter's condition has changed. */
  condition?(): void;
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
}

/** One meter on a sensor: its totals, its uses and its leaks, which go on where the last run of its node ended. */
export class Meter implements SensorUser {
  readonly maxLatencyMs = 200;
  readonly counter: TurnCounter;
  readonly dailyUse: DailyUse;
  private readonly flow = new Flow();
  private readonly writeAhead = new WriteAhead();
  private readonly register: Register;
  private readonly notifier: PersistentNotifier;
  private readonly sensorFault: FaultNotices;
  private readonly lostTotal: FaultNotices;
  private readonly signalFault: FaultNotices;
  private signalFaultSinceMs: number | undefined;
  private condition: Condition | undefined;
  private speedCheckedAtMs = -Infinity;
  private readonly state: NodeState;
  private readonly leakSubject: string;
  private readonly warned = new Set<string>();
  private activity: Paused | Counting;
  private lastRecovery: Recovery = { event: "recovered", cause: "fault", duration: 0 };
  totalLost: boolean;
  totalSet: boolean;
  /** This run's count at which the present use began. */
  private useFromTurns = 0;
  private leakSentInThisRun = false;
  private nowMs: number;
  private wallOffsetMs: number;
  private nextReportMs = Infinity;

  constructor(
    private readonly sensor: Sensor,
    private readonly settings: MeterSettings,
    private readonly events: MeterEvents,
    state: NodeState = NO_STATE,
  ) {
    const kind = dataKindOf(sensor.settings);
    const { clock } = sensor;
    // A replay starts at its first row again, and so does its count.
    this.state = kind === "replay" ? NO_STATE : state;
    const stored = this.state.read<SavedMeter>(`meter.${kind}`);
    const saved = stored && upgraded(stored);
    this.leakSubject = `leak.${kind}`;
    this.nowMs = clock.nowMs();
    this.wallOffsetMs = clock.wallMs() - this.nowMs;
    this.dailyUse = new DailyUse(this.state, `days.${kind}`, settings.unit);
    // Release c16c8ce saved a unit only with the daily use.
    const savedUnit = saved?.unit ?? this.state.read<{ unit?: string }>(`days.${kind}`)?.unit;
    const [total, adjustment] = [saved?.total, saved?.adjustment].map((volume = 0) =>
      converted(volume, savedUnit, settings.unit),
    );
    this.register = new Register(settings.volumePerTurn, saved && { ...saved, total, adjustment });
    this.counter = new TurnCounter((progress) => this.follow(progress), saved, events.trace);
    this.notifier = new PersistentNotifier(this.state, clock);
    this.sensorFault = new FaultNotices(this.notifier, (notice) => this.sendFault(notice, this.lastRecovery));
    this.lostTotal = new FaultNotices(this.notifier, (notice) => this.sendFault(notice, TOTAL_SET), `total.${kind}`);
    this.signalFault = new FaultNotices(
      this.notifier,
      (notice) => this.sendFault(notice, this.signalRecovery(), this.nowMs + this.wallOffsetMs),
      `signal.${kind}`,
    );
    this.activity = { phase: "paused", cause: "restart", gap: saved?.gap, openUse: saved?.openUse };
    this.totalLost = saved ? saved.totalLost === true : this.state.lost;
    this.totalSet = saved?.totalSet === true;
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

  /** What setting the total has added to it. */
  get adjustment(): number {
    return this.register.adjustment;
  }

  get counted(): number {
    return Number(Math.max(0, this.reading.total - this.adjustment).toPrecision(12));
  }

  /** A fault of the signal or of the total. */
  get fault(): Rm3100Error | undefined {
    return this.signalFault.error ?? this.lostTotal.error;
  }

  get leaking(): boolean {
    return this.notifier.lastNotified(this.leakSubject) !== false;
  }

  start(): void {
    this.lostTotal.update(this.totalLost ? totalLostError() : undefined);
    this.sensor.join(this);
    this.sensor.listen(this);
  }

  set(total: number): void {
    this.register.set(this.flow.turns, total);
    this.totalLost = false;
    this.totalSet = true;
    this.report(this.save());
    if (this.lostTotal.update(undefined))
      for (const standing of [this.sensorFault, this.signalFault]) standing.repeat();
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
  }

  onState(state: SensorState): void {
    if (state.phase === "fault") {
      if (this.activity.phase === "paused") this.activity.gap ??= { sinceMs: this.sensor.clock.wallMs(), exact: true };
      this.sensorFault.update(state.error);
    } else if (state.phase === "finished") {
      this.counter.interrupt();
      this.report();
    }
    this.events.state(state);
  }

  private pause(cause: Paused["cause"]): void {
    if (this.activity.phase === "paused") return;
    const gap = { sinceMs: this.activity.lastSampleMs + this.wallOffsetMs, exact: true };
    this.counter.interrupt();
    this.writeAhead.saveExactly(this.flow.turns);
    this.activity = { phase: "paused", cause, gap, openUse: this.openUse };
  }

  /** For the first sample of a run, or after a gap. A use goes on as if the gap had taken no time. */
  private resume({ cause, gap, openUse }: Paused, monotonicMs: number): void {
    const { flow } = this;
    this.activity = { phase: "counting", lastSampleMs: monotonicMs };
    this.nowMs = monotonicMs;
    if (openUse) {
      flow.resume(monotonicMs - openUse.observedMs, monotonicMs, openUse.stopTimeoutMs);
      this.useFromTurns = flow.turns - openUse.turns;
      this.writeAhead.resumeUse(openUse.spentMs);
    }
    this.lastRecovery = recoveryFrom(gap, monotonicMs + this.wallOffsetMs, "fault");
    const followsFault = this.sensorFault.update(undefined);
    // No fault was sent, so this is no news. Flows that notify someone skip what is marked `restored`.
    if (gap && !followsFault) this.send({ ...this.lastRecovery, cause }, true);
    if (gap || followsFault) for (const standing of [this.lostTotal, this.signalFault]) standing.repeat();
    // The write notes that the gap has been reported.
    this.report(cause === "restart" ? this.save() : undefined);
    if (this.leaking && !flow.flowing) this.announceLeak(false);
  }

  private follow(progress: Progress): void {
    const { monotonicMs } = progress;
    const { flow, writeAhead } = this;
    const { turns: turnsBefore, movedAtMs } = flow;
    this.nowMs = monotonicMs;
    const startedOrStopped = flow.follow(progress);
    if (flow.turns > turnsBefore)
      this.dailyUse.add((flow.turns - turnsBefore) * this.settings.volumePerTurn, monotonicMs + this.wallOffsetMs);
    if (startedOrStopped && flow.flowing) {
      this.useFromTurns = turnsBefore;
      writeAhead.startUse(monotonicMs);
    }
    const savesStart = startedOrStopped && writeAhead.savesUse;
    const saved = savesStart || writeAhead.isDue(flow, monotonicMs) ? this.save() : undefined;
    if (startedOrStopped || monotonicMs >= this.nextReportMs) this.report(saved);
    // Later readings queue behind the write too.
    else if (saved) this.notifier.inOrder(() => undefined, saved);
    if (startedOrStopped) this.send(flow.flowing ? { event: "started" } : { event: "stopped", ...this.use });
    const moved = flow.movedAtMs > movedAtMs;
    this.checkSignal();
    this.checkForLeak(moved);
    if (moved) this.checkSpeed();
  }

  private checkForLeak(moved: boolean): void {
    const { flow, leaking } = this;
    if (!flow.flowing) {
      if (leaking) this.announceLeak(false);
      return;
    }
    const lastedTooLong = this.nowMs - flow.sinceMs >= 1000 * (this.settings.leakAfter ?? Infinity);
    if (moved && lastedTooLong && !this.leakSentInThisRun) this.announceLeak(true);
  }

  private get use(): { volume: number; duration: number } {
    const { turns, sinceMs, movedAtMs } = this.flow;
    const volume = Number(((turns - this.useFromTurns) * this.settings.volumePerTurn).toPrecision(6));
    return { volume, duration: round((movedAtMs - sinceMs) / 1000, 1) };
  }

  private get openUse(): SavedUse | undefined {
    const { flow } = this;
    if (!flow.flowing) return undefined;
    return {
      turns: flow.turns - this.useFromTurns,
      observedMs: flow.movedAtMs - flow.sinceMs,
      stopTimeoutMs: flow.stopTimeoutMs,
      spentMs: this.writeAhead.spentAtCutMs,
    };
  }

  /** A reading goes out only behind a saved count that is at least as high, so that no restart can make a total fall. */
  private report(saved?: Promise<unknown>): void {
    const { reading } = this;
    const timestamp = this.nowMs + this.wallOffsetMs;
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
      ...(this.totalLost && { totalLost: true }),
      ...(this.totalSet && { totalSet: true }),
    };
    if (activity.phase === "paused") return { ...saved, gap: activity.gap, openUse: activity.openUse };
    const gap = { sinceMs: this.nowMs + this.wallOffsetMs, exact: false };
    return { ...saved, gap, openUse: writeAhead.savesUse || this.leaking ? this.openUse : undefined };
  }

  private send(news: MeterEvent, restored = false): void {
    this.events.trace?.(`${news.event}, at ${this.flow.turns.toFixed(2)} turns`);
    const { reading } = this;
    const timestamp = this.nowMs + this.wallOffsetMs;
    this.notifier.inOrder(() => this.events.event(news, reading, timestamp, restored));
  }

  private announceLeak(leaks: boolean): void {
    const announced = this.notifier.lastNotified(this.leakSubject);
    const restored = announced === "unconfirmed" || announced === leaks;
    const news: MeterEvent = { event: leaks ? "leak" : "leak-ended", ...this.use };
    const { reading } = this;
    const timestamp = this.nowMs + this.wallOffsetMs;
    this.leakSentInThisRun = leaks;
    this.notifier.notify(this.leakSubject, leaks, () => this.events.event(news, reading, timestamp, restored));
  }

  private sendFault(
    { error, restored }: FaultNotice,
    recovery: Recovery,
    timestamp = this.sensor.clock.wallMs(),
  ): void {
    const news: MeterEvent = error ? { event: "fault", code: error.code, reason: error.message } : recovery;
    this.events.event(news, this.reading, timestamp, restored);
  }

  /** A new condition of the counter is a fault, or the end of one. */
  private checkSignal(): void {
    const { condition } = this.counter;
    if (condition === this.condition) return;
    this.condition = condition;
    this.events.condition?.();
    const error = signalError(condition, this.sensor.settings);
    const changesCause = error && this.signalFault.error;
    if (changesCause) this.send({ event: "fault", code: error.code, reason: error.message });
    if (!this.signalFault.update(error) && !changesCause) return;
    if (!error) return this.lostTotal.repeat();
    this.signalFaultSinceMs = this.nowMs;
    this.warnOnce(error.message);
  }

  private signalRecovery(): Recovery {
    return {
      event: "recovered",
      cause: "signal",
      duration: round((this.nowMs - (this.signalFaultSinceMs ?? this.nowMs)) / 1000, 1),
    };
  }

  private checkSpeed(): void {
    if (this.nowMs - Math.max(this.speedCheckedAtMs, this.flow.sinceMs) < SPEED_CHECK_EVERY_MS) return;
    this.speedCheckedAtMs = this.nowMs;
    const advice = speedAdvice(this.flow.perMinute / 60, this.counter.periodMs, this.sensor.settings);
    if (advice) this.warnOnce(advice);
  }

  private warnOnce(text: string): void {
    if (!this.warned.has(text)) this.events.warning(text);
    this.warned.add(text);
  }
}

const TOTAL_SET: Recovery = { event: "recovered", cause: "set", duration: 0 };

function recoveryFrom(gap: Gap | undefined, wallMs: number, cause: Recovery["cause"]): Recovery {
  const seconds = (wallMs - (gap?.sinceMs ?? wallMs)) / 1000;
  const recovery: Recovery = { event: "recovered", cause, duration: round(Math.max(0, seconds), 1) };
  // A computer without a clock of its own may start at an earlier time than it stopped.
  if (seconds < 0) return { ...recovery, estimate: "unknown" };
  return gap?.exact === false ? { ...recovery, estimate: "at-most" } : recovery;
}
