import type { Clock } from "../clock";
import type { Rm3100Error } from "../errors";

/** A token bucket: this many errors at once, and then one in each period. */
const LIMIT = { burst: 10, periodMs: 10_000 };

/** Keeps a stream of bad input from flooding the log. An error that passes says how many were held back. */
export class ErrorLimiter {
  private tokens = LIMIT.burst;
  private filledAtMs: number;
  private heldBack = 0;

  constructor(private readonly clock: Clock) {
    this.filledAtMs = clock.nowMs();
  }

  pass(error: Rm3100Error): Rm3100Error | undefined {
    const nowMs = this.clock.nowMs();
    this.tokens = Math.min(LIMIT.burst, this.tokens + (nowMs - this.filledAtMs) / LIMIT.periodMs);
    this.filledAtMs = nowMs;
    if (this.tokens < 1) {
      this.heldBack++;
      return undefined;
    }
    this.tokens--;
    const { heldBack } = this;
    this.heldBack = 0;
    return heldBack > 0 ? error.adding(`${heldBack} more such errors were not reported.`) : error;
  }
}
