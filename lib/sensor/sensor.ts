import type { Plan } from "../acquisition/protocol";
import type { SelfTestOptions } from "../chip/driver";
import { reasonOf } from "../errors";
import { parseSettings, type Properties, withChanges } from "../settings/schema";
import { LIVE_SENSOR_FIELDS, sensorSchema, type SensorSettings } from "../settings/sensor";
import { correct } from "../signal/correction";
import type { Sample } from "../signal/sample";
import { ClaimedSource } from "./claimed-source";
import { LocalModel } from "./local-model";
import { type Registry, sharedRegistry } from "./registry";
import { ReplaySource } from "./replay-source";
import { closedWhileWaiting, type Demand, MOST_WAITING_REQUESTS, type Reading, tooManyRequests } from "./source";
import type { SelfTestReading, SensorState, Source, SourceEvents } from "./source";

/** A node, or anything else that uses a sensor. */
export interface SensorUser {
  onState?(state: SensorState): void;
  /** Every sample, while the user listens. */
  onSample?(sample: Sample): void;
  /** Throws to refuse new settings before they take force. */
  vet?(settings: SensorSettings): void;
  /** The settings changed, or the chip turned out to have no alarm. */
  onChange?(): void;
  /** A promise makes a replay wait for it. */
  backlog?(): Promise<unknown> | undefined;
}

export interface SensorOptions {
  name?: string;
  onWarning?(text: string): void;
  /** A temporary sensor gives way to any other that wants its chip. */
  temporary?: boolean;
  registry?: Registry;
}

export type ChipAlarm = Pick<Plan, "alarm" | "sleepAfterMs"> & { holder: SensorUser };

/** One sensor, shared by any number of users. It is open only while it has one, and streams only while one listens. */
export class Sensor {
  settings: SensorSettings;
  state: SensorState = { phase: "connecting" };
  chipAlarm: ChipAlarm | undefined;
  chipLacksAlarm = false;
  readonly model = new LocalModel(
    () => this.settings,
    (text) => this.warn(text),
  );

  private readonly registry: Registry;
  private readonly users = new Set<SensorUser>();
  private readonly listeners = new Set<SensorUser>();
  private source: Source | undefined;
  private closing: Promise<void> = Promise.resolve();
  private cancelSync: (() => void) | undefined;
  private streamSeq = 0;
  private triggerSeq = 0;
  private requests = 0;

  /** Throws if the properties are not valid. */
  constructor(
    private properties: Properties,
    readonly options: SensorOptions = {},
  ) {
    this.settings = parseSettings(sensorSchema, properties);
    this.registry = options.registry ?? sharedRegistry;
  }

  get label(): string {
    return this.options.name || "rm3100";
  }

  get inUse(): boolean {
    return this.users.size > 0;
  }

  has(user: SensorUser): boolean {
    return this.users.has(user);
  }

  join(user: SensorUser): void {
    this.users.add(user);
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
    if (this.chipAlarm?.holder === user) this.chipAlarm = undefined;
    if (!this.inUse) return this.close();
    this.syncSoon();
    return Promise.resolve();
  }

  close(): Promise<void> {
    const { source } = this;
    this.cancelSync?.();
    this.source = this.cancelSync = this.chipAlarm = undefined;
    this.users.clear();
    this.listeners.clear();
    this.state = { phase: "connecting" };
    if (source) this.closing = Promise.all([this.closing, source.close()]).then(() => undefined);
    return this.closing;
  }

  /** The mean of `count` conversions that all begin after this call. The caller must have joined. */
  async measure(count = 1): Promise<Sample> {
    const reading = await this.request((source) => source.measure(count));
    return this.sampleOf(reading, (this.triggerSeq += reading.samples + reading.lost));
  }

  async selfTest(options: SelfTestOptions): Promise<{ sample: Sample; findings: SelfTestReading["findings"] }> {
    const { reading, findings } = await this.request((source) => source.selfTest(options));
    return { sample: this.sampleOf(reading, 0), findings };
  }

  /** Changes settings other than the connection's. If it throws, the old ones stay in force. */
  configure(changes: unknown): void {
    const properties = withChanges(this.properties, changes, LIVE_SENSOR_FIELDS);
    const settings = parseSettings(sensorSchema, properties);
    for (const user of this.users) user.vet?.(settings);
    this.properties = properties;
    this.settings = settings;
    this.tell((user) => user.onChange?.());
    this.syncSoon();
  }

  setChipAlarm(chipAlarm: ChipAlarm | undefined): void {
    this.chipAlarm = chipAlarm;
    this.syncSoon();
  }

  /** Whether this user is the stream's only listener. */
  listensAlone(user: SensorUser | undefined): boolean {
    return user !== undefined && this.listeners.size === 1 && this.listeners.has(user);
  }

  warn(text: string): void {
    this.options.onWarning?.(text);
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
    if (this.inUse) this.cancelSync ??= this.registry.pool.clock.after(0, () => this.sync());
  }

  private sync(): void {
    this.cancelSync?.();
    this.cancelSync = undefined;
    const { settings, chipAlarm } = this;
    const mayRest = this.listensAlone(chipAlarm?.holder);
    const sleepAfterMs = mayRest ? chipAlarm?.sleepAfterMs : undefined;
    const demand: Demand = {
      settings,
      stream: this.listeners.size > 0,
      alarm: chipAlarm?.alarm,
      sleepAfterMs,
      mayRest,
    };
    if (this.source) this.source.update(demand);
    else if (settings.interface === "replay")
      this.source = new ReplaySource(this.registry.pool.clock, demand, this.events);
    else this.source = new ClaimedSource(this, this.registry, demand, this.events);
  }

  private readonly events: SourceEvents = {
    reading: (reading) => {
      const sample = this.sampleOf(reading, (this.streamSeq += 1 + reading.lost));
      this.tell((user) => user.onSample?.(sample), this.listeners);
    },
    state: (state) => {
      if (nameOf(state) === nameOf(this.state)) return;
      this.state = state;
      this.tell((user) => user.onState?.(state));
    },
    warning: (text) => this.warn(text),
    noAlarm: () => {
      this.chipLacksAlarm = true;
      this.tell((user) => user.onChange?.());
    },
    backlog: () => [...this.listeners].map((user) => user.backlog?.()).find((promise) => promise !== undefined),
  };

  private sampleOf(reading: Reading, seq: number): Sample {
    const { timestamp, steadyMs, uncorrected, counts, peakMicrotesla, samples, lost } = reading;
    const field = correct(uncorrected, this.settings);
    return { timestamp, steadyMs, field, uncorrected, counts, peakMicrotesla, seq, samples, lost };
  }

  private tell(call: (user: SensorUser) => void, users = this.users): void {
    for (const user of users) this.guarded(() => call(user));
  }

  /** One user's failure must reach neither the others nor the process. */
  private guarded(call: () => void): void {
    try {
      call();
    } catch (error) {
      this.warn(`A node failed while handling the sensor's data: ${reasonOf(error)}`);
    }
  }
}

function nameOf(state: SensorState): string {
  return state.phase === "fault" ? state.error.code : state.phase;
}
