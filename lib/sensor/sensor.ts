import { isDeepStrictEqual } from "node:util";
import type { Plan } from "../acquisition/protocol";
import { deviceOf } from "../bus/transports";
import type { SelfTestOptions } from "../chip/driver";
import type { Clock } from "../clock";
import { reasonOf } from "../errors";
import type { StreamRow } from "../recording/stream/line-reader";
import { parseSettings, type Properties, withChanges } from "../settings/schema";
import { type ChipAlarm, ChipAlarmSlot } from "./chip-alarm";
import { LocalModel } from "./earth/local-model";
import { completeSample, type Sample } from "./sample";
import {
  chipNameOf,
  chipSettingsOf,
  drivesChip,
  LIVE_SENSOR_FIELDS,
  refuseOnPlatform,
  sensorSchema,
  type SensorSettings,
} from "./settings";
import { ClaimedSource } from "./sources/claimed";
import { FilteredSource } from "./sources/filtered";
import type { SenderMemory } from "./sources/flow/silence";
import { FlowSource } from "./sources/flow/source";
import { FreezeWatch } from "./sources/freeze-watch";
import { type Registry, sharedRegistry } from "./sources/registry";
import { ReplaySource } from "./sources/replay";
import { closedWhileWaiting, MOST_WAITING_REQUESTS, tooManyRequests } from "./sources/source";
import type { SelfTestResult, SensorState, Source, SourceHost } from "./sources/source";
import type { Break, SensorUser } from "./user";

/** A smaller step of the wall clock harms no mean. */
const LEAST_CLOCK_STEP_MS = 1000;
/** Samples are gathered for no longer than this, which is well below the silence after which the worker is pinged. */
const LONGEST_LATENCY_MS = 200;

export interface SensorOptions {
  name?: string;
  /** A sensor gets back the chip that the last one of its id had, before any other does. */
  id?: string;
  onWarning?(text: string): void;
  /** A temporary sensor gives way to any other that wants its chip. */
  temporary?: boolean;
  registry?: Registry;
}

/** One sensor, shared by any number of users. It is open only while it has one, and streams only while one listens. */
export class Sensor {
  settings: SensorSettings;
  state: SensorState = { phase: "connecting" };
  /** The time between two samples of the stream, as last seen. */
  periodMs = NaN;
  /** The time of the stream's last sample. */
  latestTimestamp: number | undefined;
  readonly model = new LocalModel(
    () => this.settings,
    (text) => this.warn(text),
  );

  /** For a sensor in the flow. Its config node saves it. */
  senderMemory: SenderMemory = {};

  private readonly registry: Registry;
  private readonly users = new Set<SensorUser>();
  private readonly listeners = new Set<SensorUser>();
  readonly alarmSlot = new ChipAlarmSlot(this.listeners, () => this.syncSoon());
  private source: Source | undefined;
  private flowSource: FlowSource | undefined;
  private closing: Promise<void> = Promise.resolve();
  private cancelSync: (() => void) | undefined;
  private streamSeq = 0;
  private triggerSeq = 0;
  private requests = 0;
  private wallOffsetMs = NaN;

  /** Throws if the properties are not valid. */
  constructor(
    private properties: Properties,
    readonly options: SensorOptions = {},
  ) {
    this.settings = parseSettings(sensorSchema, properties);
    refuseOnPlatform(this.settings, process.platform);
    this.registry = options.registry ?? sharedRegistry;
  }

  get label(): string {
    return this.options.name || "rm3100";
  }

  get clock(): Clock {
    return this.registry.pool.clock;
  }

  get inUse(): boolean {
    return this.users.size > 0;
  }

  /** The readings repeat exactly, which is a fault if it lasts. */
  get seemsFrozen(): boolean {
    return this.source?.seemsFrozen === true;
  }

  has(user: SensorUser): boolean {
    return this.users.has(user);
  }

  join(user: SensorUser): void {
    this.users.add(user);
    this.registry.wanted.set(this, chipNameOf(this.settings));
    this.guarded(() => user.onState?.(this.state));
    this.syncSoon();
  }

  listen(user: SensorUser, listening = true): void {
    if (listening && this.users.has(user)) this.listeners.add(user);
    else this.listeners.delete(user);
    this.syncSoon();
  }

  /** When the last user leaves, this resolves once the chip is idle and free. */
  leave(user: SensorUser): Promise<void> {
    this.users.delete(user);
    this.listeners.delete(user);
    this.alarmSlot.release(user);
    if (!this.inUse) return this.close();
    this.syncSoon();
    return Promise.resolve();
  }

  close(): Promise<void> {
    this.notifyBreak({ cause: "close" });
    const { source } = this;
    this.cancelSync?.();
    this.source = undefined;
    this.flowSource = undefined;
    this.cancelSync = undefined;
    this.alarmSlot.claim = undefined;
    this.users.clear();
    this.registry.wanted.delete(this);
    this.listeners.clear();
    this.state = { phase: "connecting" };
    this.wallOffsetMs = NaN;
    if (source) this.closing = Promise.all([this.closing, source.close()]).then(() => undefined);
    return this.closing;
  }

  /** The mean of `count` conversions that all begin after this call. The caller must have joined. */
  async measure(count = 1): Promise<Sample> {
    const raw = await this.request((source) => source.measure(count));
    this.triggerSeq += raw.samples + raw.lost;
    return completeSample(raw, this.settings, this.triggerSeq);
  }

  async selfTest(options: SelfTestOptions): Promise<{ sample: Sample; findings: SelfTestResult["findings"] }> {
    const { sample, findings } = await this.request((source) => source.selfTest(options));
    return { sample: completeSample(sample, this.settings, 0), findings };
  }

  /** For a sensor whose interface is `flow`: the readings of one message. The caller must have joined. */
  receive(rows: StreamRow[], arrivalMs = this.clock.nowMs()): void {
    if (this.cancelSync) this.sync();
    this.flowSource?.receive(rows, arrivalMs);
  }

  /** The same, for a sender that says that its sensor has failed. */
  receiveError(text: string): void {
    if (this.cancelSync) this.sync();
    this.flowSource?.receiveError(text);
  }

  /** Changes settings other than the connection's. If it throws, the old ones stay in force. */
  configure(changes: unknown): void {
    const properties = withChanges(this.properties, changes, LIVE_SENSOR_FIELDS);
    const settings = parseSettings(sensorSchema, properties);
    for (const user of this.users) {
      user.validateSettings?.(settings);
      user.vet?.(settings);
    }
    const before = this.settings;
    this.properties = properties;
    this.settings = settings;
    for (const cause of ["calibration", "orientation"] as const) {
      if (!isDeepStrictEqual(before[cause], settings[cause])) this.notifyBreak({ cause });
    }
    this.notifyUsers((user) => user.onChange?.());
    this.syncSoon();
  }

  warn(text: string): void {
    this.options.onWarning?.(text);
  }

  /** @deprecated Use `alarmSlot.claim`. */
  get chipAlarm(): ChipAlarm<SensorUser> | undefined {
    return this.alarmSlot.claim;
  }

  /** @deprecated Use `alarmSlot.missing`. */
  get chipLacksAlarm(): boolean {
    return this.alarmSlot.missing;
  }

  /** @deprecated Use `alarmSlot.set`. */
  setChipAlarm(chipAlarm: ChipAlarm<SensorUser> | undefined): void {
    this.alarmSlot.set(chipAlarm);
  }

  /** @deprecated Use `alarmSlot.listensAlone`. */
  listensAlone(user: SensorUser | undefined): boolean {
    return this.alarmSlot.listensAlone(user);
  }

  private async request<T>(ask: (source: Source) => Promise<T>): Promise<T> {
    if (this.requests >= MOST_WAITING_REQUESTS) throw tooManyRequests();
    if (this.cancelSync) this.sync();
    if (!this.source) throw closedWhileWaiting();
    this.requests++;
    try {
      return await ask(this.source);
    } finally {
      this.requests--;
    }
  }

  /** The changes of one turn go out as one, so that a deploy starts the chip once, with every node listening. */
  private syncSoon(): void {
    if (this.inUse) this.cancelSync ??= this.clock.after(0, () => this.sync());
  }

  private sync(): void {
    this.cancelSync?.();
    this.cancelSync = undefined;
    const { settings } = this;
    const plan: Plan = {
      chip: chipSettingsOf(settings),
      stream: this.listeners.size > 0,
      maxLatencyMs: Math.min(
        LONGEST_LATENCY_MS,
        ...[...this.listeners].map((user) => user.maxLatencyMs ?? user.patienceMs ?? 0),
      ),
      chipAlarm: this.alarmSlot.plan,
      simulation: {
        scenario: settings.simScenario,
        background: settings.simField,
        iron: settings.simIron,
        hum: { hertz: settings.simMains, microtesla: settings.simHum },
      },
    };
    if (this.source) this.source.follow(plan);
    else this.source = new FilteredSource(plan, this.host, (first, host) => this.openWatched(first, host));
  }

  private openWatched(plan: Plan, host: SourceHost): Source {
    // A preview has its sensor's id, but may have other settings.
    const id = this.options.temporary ? undefined : this.options.id;
    return new FreezeWatch(plan, host, this.registry.frozen, id, (inner) => this.openSource(plan, inner));
  }

  private openSource(plan: Plan, host: SourceHost): Source {
    const { settings, clock } = this;
    if (drivesChip(settings.interface))
      return new ClaimedSource(this, this.registry, deviceOf(settings.interface, settings), plan, host);
    if (settings.interface === "replay") return new ReplaySource(clock, plan, host);
    this.flowSource = new FlowSource(clock, plan, host, this.senderMemory);
    return this.flowSource;
  }

  private readonly host: SourceHost = {
    settings: () => this.settings,
    nowMs: () => this.clock.nowMs(),
    period: (periodMs) => {
      if (this.listeners.size === 0) this.periodMs = periodMs;
    },
    gainChanged: () => this.notifyBreak({ cause: "gain" }),
    sample: (raw, periodMs) => {
      const stepMs = raw.timestamp - raw.monotonicMs - this.wallOffsetMs;
      this.wallOffsetMs = raw.timestamp - raw.monotonicMs;
      this.periodMs = periodMs;
      if (Math.abs(stepMs) >= LEAST_CLOCK_STEP_MS) this.notifyBreak({ cause: "clock", stepMs });
      this.streamSeq += 1 + raw.lost;
      this.latestTimestamp = raw.timestamp;
      const sample = completeSample(raw, this.settings, this.streamSeq);
      for (const user of this.listeners) this.deliver(user, sample);
    },
    state: (state) => {
      if (nameOf(state) === nameOf(this.state)) return;
      if (state.phase === "fault" && this.state.phase !== "fault") this.notifyBreak({ cause: "outage" });
      this.state = state;
      this.notifyUsers((user) => user.onState?.(state));
    },
    warning: (text) => this.warn(text),
    noAlarm: () => {
      this.alarmSlot.missing = true;
      this.notifyUsers((user) => user.onChange?.());
    },
    backlog: () => [...this.listeners].map((user) => user.backlog?.()).find((promise) => promise !== undefined),
  };

  private notifyBreak(event: Break): void {
    this.notifyUsers((user) => user.onBreak?.(event));
  }

  private notifyUsers(call: (user: SensorUser) => void): void {
    for (const user of this.users) this.guarded(() => call(user));
  }

  /** As `guarded`, without a closure for each sample. */
  private deliver(user: SensorUser, sample: Sample): void {
    try {
      user.onSample?.(sample);
    } catch (error) {
      this.warnOfFailure(error);
    }
  }

  private warnOfFailure(error: unknown): void {
    this.warn(`A node failed while handling the sensor's data: ${reasonOf(error)}`);
  }

  /** One user's failure must reach neither the others nor the process. */
  private guarded(call: () => void): void {
    try {
      call();
    } catch (error) {
      this.warnOfFailure(error);
    }
  }
}

function nameOf(state: SensorState): string {
  return state.phase === "fault" ? state.error.code : state.phase;
}
