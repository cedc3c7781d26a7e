import { Instant, type TimeSource } from "../../instant";

export interface SavedSnooze {
  /** On the wall clock. */
  untilMs: number;
  /** The most that can be left. It decides if the wall clock is behind at the next start. */
  lengthMs: number;
  maxTurnsPerMinute?: number;
}

/** A time in which the owner has allowed large uses. It runs on the monotonic clock. */
export class Snooze {
  private readonly end: Instant;

  /** `maxTurnsPerMinute` replaces the flow limit. */
  constructor(
    clock: TimeSource,
    lengthMs: number,
    readonly maxTurnsPerMinute?: number,
  ) {
    this.end = new Instant(clock, lengthMs);
  }

  static restore(clock: TimeSource, { untilMs, lengthMs, maxTurnsPerMinute }: SavedSnooze): Snooze {
    return new Snooze(clock, Math.min(untilMs - clock.wallMs(), lengthMs), maxTurnsPerMinute);
  }

  get isOver(): boolean {
    return this.end.ageMs >= 0;
  }

  get untilMs(): number {
    return this.end.wallMs;
  }

  get memory(): SavedSnooze {
    return { untilMs: this.untilMs, lengthMs: Math.round(-this.end.ageMs), maxTurnsPerMinute: this.maxTurnsPerMinute };
  }
}
