import type { Rm3100Error } from "../errors";
import { round } from "../numbers";
import type { DataKind } from "../sensor/settings";
import { type FaultNotice, FaultNotices } from "../state/fault-notices";
import type { PersistentNotifier } from "../state/notifier";
import { totalLostError } from "./faults";
import type { Gap } from "./saved";
import type { MeterEvent, Recovery } from "./text";

const TOTAL_SET: Recovery = { event: "recovered", cause: "set", duration: 0 };

/** `onDataClock`: it is dated by the last sample, and not by the computer's clock. */
type Send = (news: MeterEvent, restored: boolean, onDataClock: boolean) => void;

/**
 * A meter's third output. Faults of the sensor, the signal and the total share it, so each recovery is followed by the
 * faults that still stand.
 */
export class FaultOutput {
  private readonly sensor: FaultNotices;
  private readonly signal: FaultNotices;
  private readonly total: FaultNotices;
  private sensorRecovery: Recovery = { event: "recovered", cause: "fault", duration: 0 };
  private signalRecovery: Recovery = { event: "recovered", cause: "signal", duration: 0 };
  private signalSinceMs: number | undefined;

  constructor(
    private readonly notifier: PersistentNotifier,
    kind: DataKind,
    private readonly send: Send,
  ) {
    const sending =
      (recovery: () => Recovery, onDataClock = false) =>
      ({ error, restored }: FaultNotice): void =>
        send(error ? faultEvent(error) : recovery(), restored, onDataClock);
    this.sensor = new FaultNotices(
      notifier,
      sending(() => this.sensorRecovery),
    );
    this.total = new FaultNotices(
      notifier,
      sending(() => TOTAL_SET),
      `total.${kind}`,
    );
    this.signal = new FaultNotices(
      notifier,
      sending(() => this.signalRecovery, true),
      `signal.${kind}`,
    );
  }

  /** A fault of the signal or of the total. */
  get error(): Rm3100Error | undefined {
    return this.signal.error ?? this.total.error;
  }

  noteTotal(isLost: boolean): void {
    if (this.total.update(isLost ? totalLostError() : undefined) && !isLost)
      for (const standing of [this.sensor, this.signal]) standing.repeat();
  }

  noteOutage(error: Rm3100Error): void {
    this.sensor.update(error);
  }

  /** Samples come again, or for the first time. */
  noteResumed(cause: Recovery["cause"], gap: Gap | undefined, wallMs: number): void {
    this.sensorRecovery = recoveryFrom(gap, wallMs);
    const followsFault = this.sensor.update(undefined);
    const recovery = { ...this.sensorRecovery, cause };
    // No fault was sent, so this is no news. Flows that notify someone skip what is marked `restored`.
    if (gap && !followsFault) this.notifier.inOrder(() => this.send(recovery, true, true));
    if (gap || followsFault) for (const standing of [this.total, this.signal]) standing.repeat();
  }

  /** Returns whether a new fault is sent. */
  noteSignal(error: Rm3100Error | undefined, nowMs: number): boolean {
    const changesCause = error !== undefined && this.signal.error !== undefined;
    if (changesCause) this.notifier.inOrder(() => this.send(faultEvent(error), false, true));
    if (!error)
      this.signalRecovery = {
        ...this.signalRecovery,
        duration: round((nowMs - (this.signalSinceMs ?? nowMs)) / 1000, 1),
      };
    if (!this.signal.update(error) && !changesCause) return false;
    if (error) this.signalSinceMs = nowMs;
    else this.total.repeat();
    return error !== undefined;
  }
}

export const faultEvent = ({ code, message }: Rm3100Error): MeterEvent => ({ event: "fault", code, reason: message });

function recoveryFrom(gap: Gap | undefined, wallMs: number): Recovery {
  const seconds = (wallMs - (gap?.sinceMs ?? wallMs)) / 1000;
  const recovery: Recovery = { event: "recovered", cause: "fault", duration: round(Math.max(0, seconds), 1) };
  // A computer without a clock of its own may start at an earlier time than it stopped.
  if (seconds < 0) return { ...recovery, estimate: "unknown" };
  return gap?.exact === false ? { ...recovery, estimate: "at-most" } : recovery;
}
