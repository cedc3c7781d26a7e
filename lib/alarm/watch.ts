import { Rm3100Error } from "../errors";
import { type AlarmSettings, axisProblems } from "./settings";
import { problemText, refuseProblems } from "../settings/schema";
import { outputAxesOf, type SensorSettings } from "../sensor/settings";
import { ChipEngine } from "./chip-engine";
import { AlarmJudge, type Verdict } from "./judge";
import type { Sample } from "../sensor/sample";
import { byAxis } from "../vector";
import type { Sensor, SensorUser } from "../sensor/sensor";
import type { SensorState } from "../sensor/sources/source";

export interface AlarmEvents {
  /** After every sample. */
  judged(): void;
  verdict(verdict: Verdict, sample: Sample): void;
  state(state: SensorState): void;
  warning(text: string): void;
}

/** One alarm on a sensor. */
export class AlarmWatch implements SensorUser {
  lastSample: Sample | undefined;
  private readonly judge: AlarmJudge;
  private readonly chipEngine: ChipEngine;
  private blind = false;

  /** Throws if the settings watch an axis that the sensor lacks. */
  constructor(
    private readonly sensor: Sensor,
    public settings: AlarmSettings,
    private readonly events: AlarmEvents,
  ) {
    this.validateSettings(sensor.settings);
    this.judge = new AlarmJudge(settings);
    this.chipEngine = new ChipEngine(sensor, this, this.judge, (text) => events.warning(text));
  }

  /** The engine in use. */
  get engine(): AlarmSettings["engine"] {
    return this.chipEngine.active ? "chip" : "host";
  }

  get raised(): boolean {
    return this.judge.raised;
  }

  start(): void {
    this.sensor.join(this);
    this.sensor.listen(this);
    this.onChange();
  }

  /** If it throws, the old settings stay in force. */
  configure(settings: AlarmSettings): void {
    refuseProblems(axisProblems(settings, outputAxesOf(this.sensor.settings)));
    this.settings = settings;
    this.judge.configure(settings);
    this.onChange();
  }

  reset(): void {
    const verdict = this.judge.reset();
    if (verdict && this.lastSample) this.events.verdict(verdict, this.lastSample);
  }

  validateSettings(sensorSettings: SensorSettings): void {
    refuseProblems(axisProblems(this.settings, outputAxesOf(sensorSettings)));
  }

  onChange(): void {
    this.chipEngine.configure(this.settings, this.lastSample?.steadyMs ?? 0);
  }

  onState(state: SensorState): void {
    if (state.phase === "fault") this.judge.interrupt();
    this.events.state(state);
  }

  onSample(sample: Sample): void {
    if (this.cannotSee(sample)) return;
    this.lastSample = sample;
    const verdict = this.judge.judge(sample.field, sample.steadyMs);
    if (verdict) this.events.verdict(verdict, sample);
    this.chipEngine.follow(sample.steadyMs);
    this.events.judged();
  }

  /** A recording may lack a watched axis. That is a fault, not a quiet field. */
  private cannotSee({ field }: Sample): boolean {
    const [problem] = field.some(Number.isNaN) ? axisProblems(this.settings, Object.keys(byAxis(field)).join("")) : [];
    if (problem && !this.blind) {
      this.events.state({
        phase: "fault",
        error: new Rm3100Error("RM3100_SETTINGS", problemText(problem)),
      });
    } else if (!problem && this.blind) this.events.state(this.sensor.state);
    return (this.blind = problem !== undefined);
  }
}
