import { isClockSet } from "../../../clock";

/** A date is false if it is this much further ahead of our clock than the sender's last one. No delay explains that. */
const JUMP_MS = 5 * 60_000;
/** After this long, the sender's new dates are believed. A clock that glitches is usually set again sooner. */
const BELIEVED_AFTER_MS = 10 * 60_000;

/**
 * Corrects a sender's dates that jump into the future. One such date would block a log, and count years as lost. Dates
 * in the past are a backlog's, and are left alone.
 */
export class DateCheck {
  private last: { timestamp: number; wallMs: number } | undefined;
  private jump: { byMs: number; sinceMs: number } | undefined;

  constructor(private readonly warn: (text: string) => void) {}

  /** `wallMs` is when the reading arrived, and `periodMs` the usual step. */
  checked(timestamp: number, wallMs: number, periodMs: number): number {
    const { last = { timestamp, wallMs } } = this;
    const expected = Math.max(last.timestamp + (periodMs || 1), last.timestamp + wallMs - last.wallMs);
    const isAhead = isClockSet(wallMs) && timestamp > Math.max(expected, wallMs) + JUMP_MS;
    if (!isAhead || wallMs - (this.jump?.sinceMs ?? wallMs) > BELIEVED_AFTER_MS) this.jump = undefined;
    else if (!this.jump || Math.abs(timestamp - this.jump.byMs - expected) > JUMP_MS) {
      this.jump = { sinceMs: wallMs, ...this.jump, byMs: timestamp - expected };
      this.warn(
        `The sender's date jumped ahead to ${new Date(timestamp).toISOString()}. Its readings are dated as if it had not, for up to 10 minutes. Check its clock.`,
      );
    }
    this.last = { timestamp: timestamp - (this.jump?.byMs ?? 0), wallMs };
    return this.last.timestamp;
  }
}
