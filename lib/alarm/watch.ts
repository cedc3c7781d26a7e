import { Rm3100Error } from "../errors";
import { correct } from "../sensor/correction";
import type { Sample } from "../sensor/sample";
import type { Sensor } from "../sensor/sensor";
import { chipNameOf, dataKindOf, gainOf, outputAxesOf, type SensorSettings } from "../sensor/settings";
import type { SensorState } from "../sensor/sources/source";
import type { Break, SensorUser } from "../sensor/user";
import { problemText, refuseProblems } from "../settings/schema";
import { Announcer } from "../state/announcer";
import { type FaultNotice, FaultNotices } from "../state/fault-notices";
import { NO_STATE, type NodeState } from "../state/node-state";
import { byAxis, type Vector } from "../vector";
import { ChipEngine } from "./chip-engine";
import { AlarmJudge, type JudgeMemory, type Verdict } from "./judge";
import { type AlarmSettings, axisProblems } from "./settings";

/** With the wait for the disk and one period at 37 Hz, an alarm is still out within 150 ms of its cause. */
const PATIENCE_MS = 60;

export interface AlarmEvents {
  /** After every sample. */
  judged(): void;
  /** There is no sample for a reset while the field is not known. */
  verdict(verdict: Verdict, sample: Sample | undefined): void;
  fault(this: void, notice: FaultNotice): void;
  state(state: SensorState): void;
  warning(text: string): void;
}

interface Saved extends JudgeMemory {
  chip: string | undefined;
  gain: string;
}

/** One alarm on a sensor, which goes on where the last run of its node ended. */
export class AlarmWatch implements SensorUser {
  /** The last sample since the last outage. */
  lastSample: Sample | undefined;
  readonly judge: AlarmJudge;
  private readonly chipEngine: ChipEngine;
  private readonly announcer: Announcer;
  private readonly faults: FaultNotices;
  /** Under this name the verdicts are saved, apart for each kind of data. */
  private readonly subject: string;
  private judgedUpToMs: number | undefined;
  private wallOffsetMs: number;
  private gainChanged: boolean;
  private savedFirstMemory = false;
  private blind = false;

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
    this.announcer = new Announcer(state, clock);
    this.faults = new FaultNotices(this.announcer, events.fault);

    const saved = state.read<Saved>(this.subject);
    const chip = chipNameOf(sensor.settings);
    // What another chip saw is no guide to this one's field.
    const memory = saved && { ...saved, rule: saved.chip === chip ? saved.rule : undefined };
    this.gainChanged = saved !== undefined && saved.gain !== gainOf(sensor.settings);
    this.wallOffsetMs = clock.wallMs() - clock.nowMs();
    const surroundings = {
      correct: (uncorrected: Vector) => correct(uncorrected, sensor.settings),
      wallOffsetMs: this.wallOffsetMs,
      resumedAtMs: clock.nowMs(),
    };
    this.judge = new AlarmJudge(settings, surroundings, memory, this.announcer.lastAnnounced(this.subject));
    this.chipEngine = new ChipEngine(sensor, this, this.judge, (text) => events.warning(text));
    // A run that never sees the field, as under a mistyped address, leaves the memory as it was.
    if (!this.isReplay)
      state.track(this.subject, (): Saved | undefined =>
        this.judgedUpToMs === undefined
          ? saved
          : { ...this.judge.memory(this.wallOffsetMs), chip, gain: gainOf(sensor.settings) },
      );
  }

  /** The engine in use. */
  get engine(): AlarmSettings["engine"] {
    return this.chipEngine.active ? "chip" : "host";
  }

  /** A chip that sleeps sends little to gather. */
  get patienceMs(): number {
    return this.settings.engine === "chip" ? 0 : PATIENCE_MS;
  }

  get raised(): boolean {
    return this.judge.raised;
  }

  start(): void {
    this.sensor.join(this);
    this.sensor.listen(this);
    this.onChange();
  }

  close(): Promise<void> {
    this.announcer.close();
    return this.sensor.leave(this);
  }

  /** If it throws, the old settings stay in force. */
  configure(settings: AlarmSettings): void {
    refuseProblems(axisProblems(settings, outputAxesOf(this.sensor.settings)));
    this.settings = settings;
    this.onChange();
  }

  reset(): void {
    this.judgedUpToMs ??= 0;
    this.announce(this.judge.reset());
  }

  validateSettings(sensorSettings: SensorSettings): void {
    refuseProblems(axisProblems(this.settings, outputAxesOf(sensorSettings)));
  }

  onChange(): void {
    this.judge.configure(this.settings);
    this.chipEngine.configure(this.settings, this.judgedUpToMs ?? 0);
  }

  onBreak({ cause }: Break): void {
    if (cause === "gain") this.gainChanged = true;
    if (cause !== "outage") return;
    this.lastSample = undefined;
    this.judge.interrupt();
  }

  onState(state: SensorState): void {
    this.events.state(state);
    if (state.phase === "fault") this.faults.update(state.error);
    else if (state.phase === "ready") this.faults.update(undefined);
  }

  onSample(sample: Sample): void {
    if (this.cannotSee(sample)) return;
    this.lastSample = sample;
    this.judgedUpToMs = sample.steadyMs;
    this.wallOffsetMs = Math.round(sample.timestamp - sample.steadyMs);
    if (this.gainChanged) this.judge.followGain(sample);
    this.gainChanged = false;
    this.announce(this.judge.judge(sample));
    this.saveFirstMemory();
    this.chipEngine.follow(sample.steadyMs);
    this.events.judged();
  }

  /** A replay starts at its first row again, and so does its alarm. */
  private get isReplay(): boolean {
    return this.sensor.settings.interface === "replay";
  }

  /** A background or window is saved as soon as it is known. After that, changes of state and the routine write keep it. */
  private saveFirstMemory(): void {
    const { mode } = this.settings;
    if (this.savedFirstMemory || mode === "absolute" || (mode === "baseline" && !this.judge.gauge)) return;
    this.savedFirstMemory = true;
    void this.state.save();
  }

  private announce(verdict: Verdict | undefined): void {
    if (!verdict) return;
    const { lastSample, settings } = this;
    const send = (): void => this.events.verdict(verdict, lastSample);
    if (this.isReplay) this.announcer.inOrder(send);
    else this.announcer.announce(this.subject, verdict.state === "raised", send, settings.latch);
  }

  /** A recording may lack a watched axis. That is a fault, not a quiet field. */
  private cannotSee({ field }: Sample): boolean {
    const [problem] = field.some(Number.isNaN) ? axisProblems(this.settings, Object.keys(byAxis(field)).join("")) : [];
    if (problem && !this.blind) {
      this.onBreak({ cause: "outage" });
      this.onState({ phase: "fault", error: new Rm3100Error("RM3100_SETTINGS", problemText(problem)) });
    } else if (!problem && this.blind) this.onState(this.sensor.state);
    return (this.blind = problem !== undefined);
  }
}
