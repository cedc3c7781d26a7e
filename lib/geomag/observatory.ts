import type { Rm3100Error } from "../errors";
import { round } from "../numbers";
import { recordingError } from "../recording/row";
import { StationLog } from "./log/station-log";
import type { GeomagSettings } from "./settings";
import { chipNameOf, positionOf, requireAxes, type SensorSettings } from "../sensor/settings";
import { type ActivityEvents, ActivityMonitor } from "./activity";
import { DAY_MINUTES, startOf } from "./k-scale";
import { type Minute, MinuteFilter } from "./minute-filter";
import { DAYS_KEPT } from "./quiet-curve";
import type { Sample } from "../sensor/sample";
import { vectorOf } from "../vector";
import type { Sensor, SensorUser } from "../sensor/sensor";
import type { SensorState } from "../sensor/sources/source";

export interface ObservatoryEvents extends ActivityEvents {
  minute(minute: Minute): void;
  state(state: SensorState): void;
  problem(error: Rm3100Error): void;
}

/** Minute values, their log and the activity, from one sensor. */
export class Observatory implements SensorUser {
  private readonly filter = new MinuteFilter((minute) => this.receive(minute));
  private readonly monitor: ActivityMonitor;
  private readonly log: StationLog | undefined;
  /** New minutes wait here while the past ones are read back. A replay waits too, and the disk has a time limit. */
  private held: Minute[] | undefined;
  private recalling: Promise<void> | undefined;
  private closed = false;
  private lacksAxes = false;

  constructor(
    private readonly sensor: Sensor,
    settings: GeomagSettings,
    private readonly events: ObservatoryEvents,
  ) {
    this.validateSettings(sensor.settings);
    this.monitor = new ActivityMonitor(settings, () => sensor.settings.longitude, events);
    if (settings.logFolder === undefined) return;
    this.held = [];
    this.log = new StationLog(
      settings.logFolder,
      () => ({
        ...settings,
        source: sensor.settings.interface,
        real: chipNameOf(sensor.settings) !== undefined,
        position: positionOf(sensor.settings),
      }),
      (error) => events.problem(error),
    );
  }

  validateSettings(settings: SensorSettings): void {
    requireAxes(settings, "xy", "The K index");
  }

  onSample({ timestamp, field }: Sample): void {
    if (!Number.isNaN(field[0] + field[1]))
      return this.filter.push(
        timestamp,
        vectorOf((axis) => field[axis] * 1000),
      );
    if (!this.lacksAxes)
      this.events.problem(recordingError("The K index needs x and y, and the recording lacks one. Check orientation."));
    this.lacksAxes = true;
  }

  onState(state: SensorState): void {
    if (state.phase !== "finished") return this.events.state(state);
    this.filter.flush();
    void this.finish(state);
  }

  backlog(): Promise<unknown> | undefined {
    return (this.held && this.recalling) ?? this.log?.backlog();
  }

  async close(): Promise<void> {
    this.closed = true;
    await this.sensor.leave(this);
    await this.log?.close();
  }

  private async finish(state: SensorState): Promise<void> {
    await this.recalling;
    this.monitor.closeBlock();
    await this.log?.settled();
    this.events.state(state);
  }

  private receive({ index, nanotesla }: Minute): void {
    // Messages and files carry the same hundredths, so a log replays to the same results.
    const minute = { index, nanotesla: vectorOf((axis) => round(nanotesla[axis], 2)) };
    this.events.minute(minute);
    this.log?.add(minute);
    if (!this.held) return this.monitor.push(minute);
    this.held.push(minute);
    this.recalling ??= this.recall(index);
  }

  /** The first new minute says what "past" means, which on a machine without a clock is not known at start. */
  private async recall(firstIndex: number): Promise<void> {
    try {
      for (let daysBack = DAYS_KEPT; daysBack >= 0 && !this.closed; daysBack--) {
        const minutes = await this.log!.read(startOf(firstIndex, DAY_MINUTES) - daysBack * DAY_MINUTES);
        for (const minute of minutes) {
          if (minute.index < firstIndex && !Number.isNaN(minute.nanotesla[0] + minute.nanotesla[1]))
            this.monitor.recall(minute);
        }
      }
    } catch {
      // The log reports a disk that does not answer. The curve is then learned afresh.
    }
    this.monitor.resume(firstIndex);
    for (const minute of this.held!.splice(0)) this.monitor.push(minute);
    this.held = undefined;
  }
}
