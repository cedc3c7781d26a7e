import { Rm3100Error } from "../errors";
import { correct } from "../sensor/correction";
import type { Sample } from "../sensor/sample";
import type { Sensor } from "../sensor/sensor";
import { chipNameOf, dataKindOf, gainOf, outputAxesOf, type SensorSettings } from "../sensor/settings";
import type { SensorState } from "../sensor/sources/source";
import type { Break, SensorUser } from "../sensor/user";
import { problemText, refuseProblems } from "../settings/schema";
import { PersistentNotifier } from "../state/notifier";
import { type FaultNotice, FaultNotices } from "../state/fault-notices";
import { NO_STATE, type NodeState } from "../state/node-state";
import { byAxis, type Vector } from "../signal/vector";
import { type Trace } from "../trace";
import { ChipEngine } from "./chip-engine";
import { AlarmStateMachine, type AlarmMemory, type AlarmTransition } from "./state-machine";
import { type AlarmSettings, axisProblems, purposeOf } from "./settings";
import { transitionText } from "./text";

/** With the wait for the disk and one period at 37 Hz, an alarm is still out within 150 ms of its cause. */
const MAX_LATENCY_MS = 60;

/** A car is beside the sensor for about a second. At one reading a second, half are missed. */
const SLOW = { periodMs: 260, samples: 4 };

export interface AlarmEvents {
  /** Before every sample is checked, and after. */
  sample?(sample: Sample): void;
  checked(): void;
  /** At once, whereas `transition` waits until the new state is on the disk. */
  decided?(transition: AlarmTransition, sample: Sample | undefined): void;
  /** There is no sample for a reset while the field is not known. */
  transition(transition: AlarmTransition, sample: Sample | undefined): void;
  fault(this: void, notice: FaultNotice): void;
  state(state: SensorState): void;
  warning(text: string): void;
  trace?: Trace;
}

interface Saved extends AlarmMemory {
  chip: string | undefined;
  gain: string;
}

/** One alarm on a sensor, which goes on where the last run of its node ended. */
export class AlarmWatch implements SensorUser {
  /** The last sample since the last outage. */
  lastSample: Sample | undefined;
  readonly machine: AlarmStateMachine;
  private readonly chipEngine: ChipEngine;
  private readonly notifier: PersistentNotifier;
  private readonly faults: FaultNotices;
  /** Under this name the raises and clears are saved, apart for each kind of data. */
  private readonly subject: string;
  private checkedUpToMs: number | undefined;
  private wallOffsetMs: number;
  private gainChanged: boolean;
  private savedFirstMemory = false;
  private slowSamples = 0;
  private lacksAxis = false;

  /** Throws if the settings watch an axis that the sensor lacks. */
  constructor(
    private readonly sensor: Sensor,
    public settings: AlarmSettings,
    private readonly events: AlarmEvents,
    private readonly state: NodeState = NO_STATE,
  ) {
    this.validateSettings(sensor.settings);
    const { clock } = sensor;
    this.subject = `alarm.${dataKindOf(sensor.settings)}`;
    this.notifier = new PersistentNotifier(state, clock);
    this.faults = new FaultNotices(this.notifier, events.fault);

    const saved = state.read<Saved>(this.subject);
    const chip = chipNameOf(sensor.settings);
    // What another chip saw is no guide to this one's field.
    const memory = saved && { ...saved, rule: saved.chip === chip ? saved.rule : undefined };
    this.gainChanged = saved !== undefined && saved.gain !== gainOf(sensor.settings);
    this.wallOffsetMs = clock.wallMs() - clock.nowMs();
    const context = {
      correct: (uncorrected: Vector) => correct(uncorrected, sensor.settings),
      wallOffsetMs: this.wallOffsetMs,
      resumedAtMs: clock.nowMs(),
      trace: events.trace,
    };
    this.machine = new AlarmStateMachine(settings, context, memory, this.notifier.lastNotified(this.subject));
    this.chipEngine = new ChipEngine(sensor, this, this.machine, (text) => events.warning(text));
    // A run that never sees the field, as under a mistyped address, leaves the memory as it was.
    if (!this.isReplay)
      state.track(this.subject, (): Saved | undefined =>
        this.checkedUpToMs === undefined
          ? saved
          : { ...this.machine.memory(this.wallOffsetMs), chip, gain: gainOf(sensor.settings) },
      );
  }

  /** The engine in use. */
  get engine(): AlarmSettings["engine"] {
    return this.chipEngine.active ? "chip" : "host";
  }

  /** A chip that sleeps sends little to gather. */
  get maxLatencyMs(): number {
    return this.settings.engine === "chip" ? 0 : MAX_LATENCY_MS;
  }

  get raised(): boolean {
    return this.machine.raised;
  }

  get fault(): Rm3100Error | undefined {
    return this.faults.error;
  }

  start(): void {
    this.sensor.join(this);
    this.sensor.listen(this);
    this.onChange();
  }

  close(): Promise<void> {
    this.notifier.close();
    return this.sensor.leave(this);
  }

  /** If it throws, the old settings stay in force. */
  configure(settings: AlarmSettings): void {
    refuseProblems(axisProblems(settings, outputAxesOf(this.sensor.settings)));
    this.settings = settings;
    this.onChange();
  }

  reset(): void {
    this.checkedUpToMs ??= 0;
    this.announce(this.machine.reset());
  }

  declareOccupied(): void {
    if (!this.machine.declareOccupied()) {
      const text =
        "Only a driveway, or a parking place with an automatic threshold, can be told that a car is there, and only once it has learned the background.";
      throw new Rm3100Error("RM3100_SETTINGS", text);
    }
    void this.state.save();
  }

  validateSettings(sensorSettings: SensorSettings): void {
    refuseProblems(axisProblems(this.settings, outputAxesOf(sensorSettings)));
  }

  onChange(): void {
    this.machine.configure(this.settings);
    this.chipEngine.configure(this.settings, this.checkedUpToMs ?? 0);
  }

  onBreak({ cause }: Break): void {
    if (cause === "gain") this.gainChanged = true;
    if (cause !== "outage") return;
    this.lastSample = undefined;
    this.machine.interrupt();
  }

  onState(state: SensorState): void {
    this.events.state(state);
    if (state.phase === "fault") this.faults.update(state.error);
    else if (state.phase === "ready") this.faults.update(undefined);
  }

  onSample(sample: Sample): void {
    if (this.checkAxes(sample)) return;
    this.events.sample?.(sample);
    this.checkRate();
    this.lastSample = sample;
    this.checkedUpToMs = sample.monotonicMs;
    this.wallOffsetMs = Math.round(sample.timestamp - sample.monotonicMs);
    if (this.gainChanged) this.machine.followGain(sample);
    this.gainChanged = false;
    this.announce(this.machine.update(sample));
    this.saveFirstMemory();
    this.chipEngine.follow(sample.monotonicMs);
    this.events.checked();
  }

  private checkRate(): void {
    if (this.slowSamples >= SLOW.samples) return;
    const isSlow = this.sensor.periodMs > SLOW.periodMs && purposeOf(this.settings) === "driveway";
    this.slowSamples = isSlow ? this.slowSamples + 1 : 0;
    if (this.slowSamples === SLOW.samples)
      this.events.warning(
        "The sensor gives fewer than 4 readings a second, so passing cars can be missed. Raise its rate to 10.",
      );
  }

  /** A replay starts at its first row again, and so does its alarm. */
  private get isReplay(): boolean {
    return this.sensor.settings.interface === "replay";
  }

  /** A background or window is saved as soon as it is known. After that, changes of state and the routine write keep it. */
  private saveFirstMemory(): void {
    const { mode } = this.settings;
    if (this.savedFirstMemory || mode === "absolute" || (mode === "baseline" && !this.machine.output)) return;
    this.savedFirstMemory = true;
    void this.state.save();
  }

  private announce(transition: AlarmTransition | undefined): void {
    if (!transition) return;
    const { lastSample, settings } = this;
    this.events.trace?.(transitionText(transition.state, transition));
    this.events.decided?.(transition, lastSample);
    const send = (): void => this.events.transition(transition, lastSample);
    if (this.isReplay) this.notifier.inOrder(send);
    else this.notifier.notify(this.subject, transition.state === "raised", send, settings.latch);
  }

  /** A recording may lack a watched axis. That is a fault, not a quiet field. Returns whether this sample does. */
  private checkAxes({ field }: Sample): boolean {
    const [problem] = field.some(Number.isNaN) ? axisProblems(this.settings, Object.keys(byAxis(field)).join("")) : [];
    if (problem && !this.lacksAxis) {
      this.onBreak({ cause: "outage" });
      this.onState({ phase: "fault", error: new Rm3100Error("RM3100_SETTINGS", problemText(problem)) });
    } else if (!problem && this.lacksAxis) this.onState(this.sensor.state);
    this.lacksAxis = problem !== undefined;
    return this.lacksAxis;
  }
}
