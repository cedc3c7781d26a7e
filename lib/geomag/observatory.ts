import { setImmediate } from "node:timers/promises";
import type { Rm3100Error } from "../errors";
import type { DateGate } from "../files/date-gate";
import { round } from "../numbers";
import { recordingError } from "../recording/row";
import { type Level, LEVELS } from "../report/types";
import type { Sample } from "../sensor/sample";
import type { Sensor } from "../sensor/sensor";
import { dataKindOf, positionOf, requireAxes, type SensorSettings } from "../sensor/settings";
import type { SensorState } from "../sensor/sources/source";
import type { Break, SensorUser } from "../sensor/user";
import { PersistentNotifier } from "../state/notifier";
import { type FaultNotice, FaultNotices } from "../state/fault-notices";
import { NO_STATE, type NodeState } from "../state/node-state";
import { vectorOf } from "../signal/vector";
import { type ActivityEvents, ActivityMonitor } from "./activity";
import { Advisor } from "./advisor";
import type { Outlook } from "./alerts";
import { Confirmation, type ConfirmedActivity, type KpComparison } from "./confirmation";
import { suggestFor } from "./latitude";
import type { Reference } from "./reference";
import { DAY_MINUTES, startOf } from "./standard/k-scale";
import { minuteGate, minutesOfDoubt } from "./log/minute-gate";
import { StationLog } from "./log/station-log";
import { type Minute, MINUTE_MS, MinuteFilter } from "./standard/minute-filter";
import { DAYS_KEPT } from "./standard/quiet-curve";
import { type MeasurementConfig, measurementConfigOf, DiscontinuityLog } from "./discontinuities";
import type { GeomagSettings } from "./settings";

/** After a larger step of the clock, the past is read again from the log. */
const LARGE_STEP_MS = 10 * MINUTE_MS;
/** An hour of logged minutes is taken in before Node-RED gets its turn again. */
const MINUTES_PER_TURN = 60;

export interface ObservatoryEvents extends Omit<ActivityEvents, "activity" | "levelChange"> {
  activity(minuteIndex: number, activity: ConfirmedActivity): void;
  /** `from` is the same level if only its confirmation is new. */
  levelChange(minuteIndex: number, activity: ConfirmedActivity, from: Level, kp: number | undefined): void;
  fault(this: void, notice: FaultNotice): void;
  state(state: SensorState): void;
  problem(error: Rm3100Error): void;
  warning(text: string): void;
}

/** Minute values, their log and the activity, from one sensor. */
export class Observatory implements SensorUser {
  readonly maxLatencyMs = Infinity;
  private readonly filter = new MinuteFilter((minute) => this.receive(minute));
  private readonly log: StationLog | undefined;
  /** A recording's dates are its own, so only a live sensor has one. */
  private readonly gate: DateGate<Minute> | undefined;
  private readonly notifier: PersistentNotifier;
  private readonly discontinuities: DiscontinuityLog;
  private readonly advisor: Advisor;
  private readonly confirmation: Confirmation;
  private readonly faults: FaultNotices;
  /** The last activity message that did not close a block. */
  private latest: { index: number; comparison: KpComparison } | undefined;
  private readonly subject: string;
  private config: MeasurementConfig;
  /** Created on the first minute value, and again after a large step of the clock. */
  private monitor: ActivityMonitor | undefined;
  private lastIndex = -Infinity;
  /** Work waits here while the past is read back. A replay waits too, and the disk has a time limit. */
  private held: (() => void)[] = [];
  private recalling: Promise<void> | undefined;
  private closed = false;
  private lacksAxes = false;

  constructor(
    private readonly sensor: Sensor,
    private readonly settings: GeomagSettings,
    private readonly events: ObservatoryEvents,
    state: NodeState = NO_STATE,
  ) {
    this.validateSettings(sensor.settings);
    const kind = dataKindOf(sensor.settings);
    // A replay starts at its first row again, and so does its station.
    if (kind === "replay") state = NO_STATE;
    this.subject = `level.${kind}`;
    this.config = measurementConfigOf(sensor.settings);
    this.notifier = new PersistentNotifier(state, sensor.clock);
    this.discontinuities = new DiscontinuityLog(state, sensor.settings);
    this.advisor = new Advisor(
      () => sensor.settings,
      (text) => events.warning(text),
      state,
    );
    this.faults = new FaultNotices(this.notifier, events.fault);
    this.confirmation = new Confirmation(settings, () => this.usualK9, state, `confirmed.${kind}`);
    if (settings.logFolder === undefined) return;
    const log = new StationLog(
      settings.logFolder,
      () => ({
        ...settings,
        source: sensor.settings.interface,
        real: kind === "real",
        position: positionOf(sensor.settings),
        intervalSeconds: this.filter.intervalSeconds,
      }),
      (error) => events.problem(error),
    );
    this.log = log;
    if (kind !== "replay")
      this.gate = minuteGate(
        (minute) => log.add(minute),
        (text) => events.warning(text),
      );
  }

  /** Undefined until the first minute is over. */
  get outlook(): Outlook | undefined {
    if (!this.latest) return undefined;
    const { activity, kp } = this.latest.comparison;
    const circumstances = { position: positionOf(this.sensor.settings), timestamp: this.latest.index * MINUTE_MS, kp };
    return { ...circumstances, activity, isRefuted: this.confirmation.isRefuted(activity) };
  }

  /** Takes a planetary Kp. If that confirms a level which was sent unconfirmed, the level is sent again. */
  refer(reference: Reference): void {
    const { confirmation, latest } = this;
    const nowMs = this.sensor.latestTimestamp;
    confirmation.offer(reference, nowMs);
    if (!latest || nowMs === undefined) return;
    const comparison = confirmation.compare(latest.comparison.activity, nowMs);
    latest.comparison = comparison;
    if (confirmation.isNews(comparison.activity)) this.announce(latest.index, comparison, comparison.activity.level);
  }

  private get usualK9(): number {
    const position = positionOf(this.sensor.settings);
    return position ? suggestFor(position.latitude, position.longitude).settings.k9 : this.settings.k9;
  }

  private announce(index: number, { activity, kp }: KpComparison, from: Level): void {
    this.confirmation.noteAnnounced(activity);
    this.notifier.notify(this.subject, LEVELS.indexOf(activity.level), () =>
      this.events.levelChange(index, activity, from, kp),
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

  onBreak(event: Break): void {
    // The filter judges an outage by how much of a minute it costs.
    if (event.cause === "outage" || event.cause === "close") return;
    if (event.cause !== "clock") {
      this.filter.flush();
      this.config = measurementConfigOf(this.sensor.settings);
    } else if (this.gate) {
      if (Math.abs(event.stepMs) >= MINUTE_MS / 2) this.filter.restart();
      this.inTurn(() => {
        this.gate!.clockStepped(event.stepMs);
        if (Math.abs(event.stepMs) > LARGE_STEP_MS) this.monitor = undefined;
      });
    }
  }

  onState(state: SensorState): void {
    if (state.phase === "fault") this.faults.update(state.error);
    else if (state.phase === "ready") this.faults.update(undefined);
    if (state.phase !== "finished") return this.events.state(state);
    this.filter.flush();
    void this.finish(state);
  }

  backlog(): Promise<unknown> | undefined {
    return this.recalling ?? this.log?.backlog();
  }

  async close(): Promise<void> {
    this.closed = true;
    this.notifier.close();
    await Promise.all([this.sensor.leave(this), this.recalling]);
    this.gate?.release();
    await this.log?.close();
  }

  private async finish(state: SensorState): Promise<void> {
    while (this.recalling) await this.recalling;
    this.monitor?.closeBlock();
    await this.log?.idle();
    this.events.state(state);
  }

  private receive({ index, nanotesla }: Minute): void {
    // Messages and files carry the same hundredths, so a log replays to the same results.
    const minute = { index, nanotesla: vectorOf((axis) => round(nanotesla[axis], 2)) };
    const { config } = this;
    this.inTurn(() => {
      const { since } = this.discontinuities;
      this.discontinuities.note(index, config);
      if (this.monitor && this.discontinuities.since === since) return this.take(minute);
      this.startMonitor(minute);
    });
  }

  private inTurn(work: () => void): void {
    if (this.recalling) this.held.push(work);
    else work();
  }

  private take(minute: Minute): void {
    if (this.gate) this.gate.add(minute);
    else this.log?.add(minute);
    if (!this.closed) this.joined(minute).push(minute);
  }

  /** The monitor, made ready for this minute. */
  private joined(minute: Minute): ActivityMonitor {
    if (this.discontinuities.between(this.lastIndex, minute.index)) this.monitor!.station.joinTo(minute);
    this.lastIndex = minute.index;
    return this.monitor!;
  }

  /** The first new minute says what "past" means, which on a machine without a clock is not known at start. */
  private startMonitor(first: Minute): void {
    const monitor = new ActivityMonitor(this.settings, () => this.sensor.settings.longitude, {
      minute: (minute, deviation) => {
        this.events.minute(minute, deviation);
        this.advisor.onMinute(minute);
      },
      step: (step) => this.events.step(step),
      activity: (index, measured) => {
        const comparison = this.confirmation.compare(measured, this.lastIndex * MINUTE_MS);
        const { activity } = comparison;
        if (!activity.final) this.latest = { index, comparison };
        this.events.activity(index, activity);
        this.advisor.onActivity(activity);
      },
      levelChange: (index, _, from) => this.announce(index, this.latest!.comparison, from),
      trace: this.events.trace,
    });
    this.monitor = monitor;
    const resume = (): void => {
      const announced = this.notifier.lastNotified(this.subject);
      monitor.resume(first.index, announced === "unconfirmed" ? 0 : Number(announced));
      this.take(first);
    };
    if (!this.log) return resume();
    this.recalling = this.recall(this.log, first.index).then(() => {
      this.recalling = undefined;
      resume();
      for (const work of this.held.splice(0)) this.inTurn(work);
    });
  }

  private async recall(log: StationLog, firstIndex: number): Promise<void> {
    const takeIn = async (minutes: Minute[]): Promise<void> => {
      for (const [at, minute] of minutes.entries()) {
        if (at % MINUTES_PER_TURN === 0) await setImmediate();
        const usable = minute.index >= this.discontinuities.since && minute.index < firstIndex;
        if (usable && !Number.isNaN(minute.nanotesla[0] + minute.nanotesla[1])) this.joined(minute).station.add(minute);
      }
    };
    try {
      if (this.gate && this.lastIndex === -Infinity) {
        const loggedAhead = await log.minutesAfter(firstIndex);
        this.gate.waitFor(minutesOfDoubt(loggedAhead), loggedAhead > 0);
      }
      for (let daysBack = DAYS_KEPT; daysBack >= 0 && !this.closed; daysBack--) {
        await takeIn(await log.read(startOf(firstIndex, DAY_MINUTES) - daysBack * DAY_MINUTES));
      }
    } catch {
      // The log reports a disk that does not answer. The curve is then learned afresh.
    }
    await takeIn(this.gate?.waiting.toArray() ?? []);
  }
}
