import { breachesLimits } from "../chip/alarm-limits";
import type { Plan, Row } from "./protocol";

const REMEMBERED_ROWS = 256;

/**
 * Whether the chip may watch alone. The host asks for that once its alarm is at rest, but samples may still be on their
 * way to it. If one of them is outside the limits the stream must go on, or the host would never see the field return.
 */
export class SleepGate {
  private rows: Row[] = [];
  private forgottenUpToMs = -Infinity;

  remember(row: Row): void {
    this.rows.push(row);
    if (this.rows.length > REMEMBERED_ROWS) this.forgottenUpToMs = this.rows.shift()!.atMs;
  }

  allows({ alarm, sleepAfterMs }: Plan): boolean {
    if (!alarm || sleepAfterMs === undefined || sleepAfterMs < this.forgottenUpToMs) return false;
    return !this.rows.some((row) => row.atMs > sleepAfterMs && breachesLimits(row.counts, alarm.limits));
  }
}
