import { Rm3100Error } from "../errors";
import { type AlarmSettings, axisProblems } from "../settings/alarm";
import { problemText, refuseProblems } from "../settings/schema";
import { outputAxesOf, type SensorSettings } from "../settings/sensor";
import { toChipLimits } from "../signal/alarm/chip-limits";
import { AlarmJudge, type Verdict } from "../signal/alarm/judge";
import type { Sample } from "../signal/sample";
import { byAxis } from "../vector";
import type { Sensor, SensorUser } from "./sensor";
import type { SensorState } from "./source";

export interface AlarmEvents {
  /** After every sample. */
  judged(): void;
  verdict(verdict: Verdict, sample: Sample): void;
  state(state: SensorState): void;
  warning(text: string): void;
}

let lastRevision = 0;

/**
 * One alarm on a sensor. The host's judge gives every verdict. The chip engine only lets the chip hold back the samples
 * that could not change one, which is why both engines give the same events.
 */
export class AlarmWatch implements SensorUser {
  engine: AlarmSettings["engine"];
  lastSample: Sample | undefined;
  private readonly judge: AlarmJudge;
  private revision = ++lastRevision;
  private blind = false;
  private lastFallback: string | undefined;

  /** Throws if the settings watch an axis that the sensor lacks. */
  constructor(
    private readonly sensor: Sensor,
    public settings: AlarmSettings,
    private readonly events: AlarmEvents,
  ) {
    this.vet(sensor.settings);
    this.judge = new AlarmJudge(settings);
    this.engine = settings.engine;
  }

  get raised(): boolean {
    return this.judge.raised;
  }

  start(): void {
    this.sensor.join(this);
    this.sensor.listen(this);
    this.programChip();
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

  vet(sensorSettings: SensorSettings): void {
    refuseProblems(axisProblems(this.settings, outputAxesOf(sensorSettings)));
  }

  onChange(): void {
    this.revision = ++lastRevision;
    this.engine = this.settings.engine;
    this.programChip();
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
    if (this.engine === "chip") this.programChip();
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

  private programChip(): void {
    const { sensor } = this;
    const held = sensor.chipAlarm;
    if (this.engine === "host") return held?.holder === this ? sensor.setChipAlarm(undefined) : undefined;
    const chip = toChipLimits(this.settings.mode, this.judge.limits, sensor.settings);
    if (!chip.possible) return this.fallBack(chip.reason);
    if (sensor.chipLacksAlarm) return this.fallBack("this chip has no alarm registers");
    if (held && held.holder !== this) return this.fallBack("another alarm holds the chip's registers");

    const alarm = chip.limits && { limits: chip.limits, revision: this.revision };
    const sleepAfterMs = this.judge.atRest ? (this.lastSample?.steadyMs ?? 0) : undefined;
    // While others listen the chip cannot sleep, so only a new revision is worth a message.
    const unchanged = held?.alarm?.revision === alarm?.revision && held?.sleepAfterMs === undefined;
    const alone = sensor.listensAlone(this) && sleepAfterMs !== undefined;
    if (held && unchanged && !alone) return;
    sensor.setChipAlarm({ holder: this, alarm, sleepAfterMs: alone ? sleepAfterMs : undefined });
  }

  private fallBack(reason: string): void {
    this.engine = "host";
    this.programChip();
    if (reason !== this.lastFallback) this.events.warning(`The host engine judges this alarm, because ${reason}.`);
    this.lastFallback = reason;
  }
}
