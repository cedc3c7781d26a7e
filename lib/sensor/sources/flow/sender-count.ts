import type { StreamRow } from "../../../recording/stream/line-reader";

/** Arduino's millis() and micros() wrap at these times. */
const WRAPS_MS = [2 ** 32, 2 ** 32 / 1000];
/** A count may have gone on by this much more than the pause between two messages, since the first may have been late. */
const MARGIN_MS = 5000;
/** A count that stands still is too coarse, or starts again after each sleep. It is used again after this many rises. */
const RISES_TO_TRUST = 20;

/** A sender's time since its boot, as steps from one reading to the next. */
export class SenderCount {
  private last: { countMs: number; arrivalMs: number; field: string } | undefined;
  private lastStepMs = 0;
  private rises = 0;
  private hasStoodStill = false;

  /** Whether this message came before, as when MQTT delivers one twice. */
  isRepeat(rows: StreamRow[]): boolean {
    const { timeMs, microtesla } = rows[rows.length - 1];
    return (
      this.rises > 1 && !this.hasStoodStill && timeMs === this.last?.countMs && String(microtesla) === this.last?.field
    );
  }

  /** Undefined where the count says nothing: at the start, after a reboot, or if it is damaged or too coarse. */
  stepTo({ timeMs: countMs, microtesla }: StreamRow, arrivalMs: number): number | undefined {
    const { last } = this;
    this.last = countMs === undefined ? undefined : { countMs, arrivalMs, field: String(microtesla) };
    if (!last || countMs === undefined) return undefined;
    const pauseMs = arrivalMs - last.arrivalMs;
    // Within one message, any step is believed.
    const longestMs = pauseMs === 0 && countMs > last.countMs ? Infinity : pauseMs + 2 * this.lastStepMs + MARGIN_MS;
    const stepMs = [0, ...WRAPS_MS]
      .map((wrapMs) => countMs + wrapMs - last.countMs)
      .find((step) => step >= 0 && step < longestMs);
    this.rises = stepMs ? this.rises + 1 : 0;
    this.hasStoodStill = stepMs === 0 || (this.hasStoodStill && this.rises < RISES_TO_TRUST);
    this.lastStepMs = stepMs ?? 0;
    return this.hasStoodStill ? undefined : stepMs;
  }
}
