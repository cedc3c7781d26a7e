import { round } from "../numbers";
import type { Sample } from "../sensor/sample";
import type { Sensor } from "../sensor/sensor";
import { dataKindOf } from "../sensor/settings";
import type { SensorState } from "../sensor/sources/source";
import type { Break, SensorUser } from "../sensor/user";
import { Announcer } from "../state/announcer";
import { type FaultNotice, FaultNotices } from "../state/fault-notices";
import { NO_STATE, type NodeState } from "../state/store";
import { adviceOn } from "./advice";
import { type CounterMemory, TurnCounter } from "./counter";
import { Flow } from "./flow";
import { Register, type RegisterMemory } from "./register";
import type { MeterSettings } from "./settings";
import type { MeterEvent } from "./text";

/** While it flows, a count is saved that lies as far ahead as the use has lasted, within these bounds. */
const AHEAD = { shortestMs: 10_000, longestMs: 60_000, margin: 1.1, leastTurns: 0.5 };

export interface Reading extends RegisterMemory {
  flow: number;
  flowing: boolean;
}

export interface MeterEvents {
  reading(reading: Reading, timestamp: number): void;
  event(news: MeterEvent, reading: Reading, timestamp: number, restored: boolean): void;
  state(state: SensorState): void;
  warning(text: string): void;
}

interface Saved extends RegisterMemory, CounterMemory {
  /** Times here are on the wall clock. */
  use?: { sinceMs: number; turns: number; patienceMs: number };
  blindSinceMs?: number;
}

/** One meter on a sensor: its totals, its uses and its leaks, which go on where the last run of its node ended. */
export class Meter implements SensorUser {
  readonly patienceMs = 200;
  readonly counter: TurnCounter;
  private readonly flow = new Flow();
  private readonly register: Register;
  private readonly announcer: Announcer;
  private readonly faults: FaultNotices;
  private readonly state: NodeState;
  private readonly leakSubject: string;
  private readonly warned = new Set<string>();
  private resumed: Saved["use"];
  private blindSinceMs: number | undefined;
  /** This run's count at which the present use began, and the one that is saved, which no reading may pass. */
  private useFromTurns = 0;
  private savedTurns = 0;
  private leakRepeated = false;
  private nowMs: number;
  private wallOffsetMs: number;
  private nextReportMs: number | undefined;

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
    const saved = this.state.read<Saved>(`meter.${kind}`);
    this.leakSubject = `leak.${kind}`;
    this.nowMs = clock.nowMs();
    this.wallOffsetMs = clock.wallMs() - this.nowMs;
    this.register = new Register(settings, saved);
    this.counter = new TurnCounter((steadyMs) => this.follow(steadyMs), saved);
    this.announcer = new Announcer(this.state, clock);
    this.faults = new FaultNotices(this.announcer, (notice) => this.tellFault(notice));
    this.resumed = saved?.use;
    this.blindSinceMs = saved?.blindSinceMs;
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

  get leaking(): boolean {
    return this.announcer.lastTold(this.leakSubject) !== false;
  }

  set(total: number): void {
    this.register.set(this.flow.turns, total);
    this.report(true);
  }

  relearn(): void {
    this.counter.forget();
    this.warned.clear();
    void this.state.save();
  }

  close(): Promise<void> {
    this.counter.interrupt();
    // A run that ends in order leaves the true count, and not one that lies ahead.
    this.savedTurns = this.flow.turns;
    this.announcer.close();
    return this.sensor.leave(this);
  }

  onSample({ steadyMs, timestamp, uncorrected }: Sample): void {
    this.wallOffsetMs = timestamp - steadyMs;
    if (this.nextReportMs === undefined) this.begin(steadyMs);
    this.counter.push(steadyMs, uncorrected);
  }

  onBreak({ cause }: Break): void {
    if (cause !== "outage") return;
    this.counter.interrupt();
    this.blindSinceMs ??= this.nowMs + this.wallOffsetMs;
    this.resumed = this.memory().use;
    this.nextReportMs = undefined;
  }

  onState(state: SensorState): void {
    if (state.phase === "fault") this.blindSinceMs ??= this.sensor.clock.wallMs();
    if (state.phase === "fault") this.faults.update(state.error);
    else if (state.phase === "ready") this.faults.update(undefined);
    else if (state.phase === "finished") {
      this.counter.interrupt();
      this.follow(this.nowMs);
      this.report();
    }
    this.events.state(state);
  }

  /** The first sample of a run, or after an outage. */
  private begin(steadyMs: number): void {
    const { flow, resumed } = this;
    this.nowMs = steadyMs;
    this.resumed = undefined;
    if (resumed) {
      flow.resume(Math.min(resumed.sinceMs - this.wallOffsetMs, steadyMs), steadyMs, resumed.patienceMs);
      this.useFromTurns = flow.turns - resumed.turns;
    }
    this.report();
    if (this.leaking && !flow.flowing) this.tellLeak(false);
  }

  private follow(steadyMs: number): void {
    const { flow, settings } = this;
    const before = flow.turns;
    this.nowMs = steadyMs;
    if (flow.follow(this.counter, steadyMs)) {
      if (flow.flowing) this.useFromTurns = before;
      this.report();
      this.tell(flow.flowing ? { event: "started" } : { event: "stopped", ...this.use });
      if (this.leaking && !flow.flowing) this.tellLeak(false);
    } else if (steadyMs >= (this.nextReportMs ?? Infinity)) this.report();
    else if (flow.turns > this.savedTurns) void this.save();
    if (flow.turns === before) return void (this.counter.swingsWeakly && this.advise());
    const leaks = flow.flowing && steadyMs - flow.sinceMs >= 1000 * (settings.leakAfter ?? Infinity);
    if (leaks && !this.leakRepeated) this.tellLeak(true);
    if (steadyMs - flow.sinceMs > 500) this.advise();
  }

  private get use(): { volume: number; duration: number } {
    const { turns, sinceMs, movedAtMs } = this.flow;
    const volume = Number(((turns - this.useFromTurns) * this.settings.volumePerTurn).toPrecision(6));
    return { volume, duration: round((movedAtMs - sinceMs) / 1000, 1) };
  }

  /** A reading goes out only behind a saved count that is at least as high, so that no restart can make a total fall. */
  private report(mustSave = false): void {
    const { flow, reading } = this;
    const timestamp = this.nowMs + this.wallOffsetMs;
    const stale = flow.flowing ? flow.turns > this.savedTurns : flow.turns !== this.savedTurns;
    this.nextReportMs = this.nowMs + 1000 * this.settings.reportEvery;
    this.announcer.inOrder(() => this.events.reading(reading, timestamp), mustSave || stale ? this.save() : undefined);
  }

  private save(): Promise<unknown> | undefined {
    const { flow } = this;
    const aheadMs = Math.min(Math.max(this.nowMs - flow.sinceMs, AHEAD.shortestMs), AHEAD.longestMs);
    const ahead = Math.max((AHEAD.margin * flow.perMinute * aheadMs) / 60_000, AHEAD.leastTurns);
    this.savedTurns = flow.turns + (flow.flowing ? ahead : 0);
    return this.announcer.saved();
  }

  private memory(): Saved {
    const { flow, blindSinceMs } = this;
    const use = flow.flowing
      ? {
          sinceMs: flow.sinceMs + this.wallOffsetMs,
          turns: flow.turns - this.useFromTurns,
          patienceMs: flow.patienceMs,
        }
      : undefined;
    return { ...this.register.at(this.savedTurns), ...this.counter.memory, use: this.resumed ?? use, blindSinceMs };
  }

  private tell(news: MeterEvent): void {
    const [reading, timestamp] = [this.reading, this.nowMs + this.wallOffsetMs];
    this.announcer.inOrder(() => this.events.event(news, reading, timestamp, false));
  }

  private tellLeak(leaks: boolean): void {
    const told = this.announcer.lastTold(this.leakSubject);
    const news: MeterEvent = { event: leaks ? "leak" : "leak-ended", ...this.use };
    const [reading, timestamp] = [this.reading, this.nowMs + this.wallOffsetMs];
    this.leakRepeated = leaks;
    this.announcer.announce(this.leakSubject, leaks, () =>
      this.events.event(news, reading, timestamp, told === null || told === leaks),
    );
  }

  private tellFault({ error, restored }: FaultNotice): void {
    const wallMs = this.sensor.clock.wallMs();
    const duration = round(Math.max(0, wallMs - (this.blindSinceMs ?? wallMs)) / 1000, 1);
    if (!error && this.sensor.state.phase !== "fault") this.blindSinceMs = undefined;
    const news: MeterEvent = error
      ? { event: "fault", code: error.code, reason: error.message }
      : { event: "recovered", duration };
    this.events.event(news, this.reading, wallMs, restored);
  }

  private advise(): void {
    const text = adviceOn(this.counter, this.flow.perMinute, this.sensor.settings);
    if (!text || this.warned.has(text)) return;
    this.warned.add(text);
    this.events.warning(text);
  }
}
