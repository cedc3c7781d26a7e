import type { Clock } from "../../../clock";
import { RingBuffer } from "../../../signal/ring-buffer";

const LIMIT = { leastMs: 5000, usualGaps: 5 };
/** Shorter gaps are within a burst. */
const GAPS = { leastMs: 5, remembered: 64 };
/** Enough for Node-RED to deliver the messages that are waiting. It is a chosen margin. */
const CONFIRM_AFTER_MS = 20;

/** Says when a sender has been silent for too long. */
export class SilenceWatch {
  private readonly gaps = new RingBuffer<number>(GAPS.remembered);
  private heardAtMs: number | undefined;
  private readonly startedAtMs: number;
  private cancelTimer: (() => void) | undefined;

  /** `setMs` is the limit that the user chose, if any. */
  constructor(
    private readonly clock: Clock,
    private readonly setMs: () => number | undefined,
    private readonly silent: (forMs: number, everHeard: boolean) => void,
  ) {
    this.startedAtMs = clock.nowMs();
    this.check();
  }

  /** The usual gap is the second longest recent one, so that it suits bursts, and one outage does not count. */
  get limitMs(): number {
    const [longest = 0, second = longest] = this.gaps.toArray().sort((a, b) => b - a);
    return this.setMs() ?? Math.max(LIMIT.leastMs, LIMIT.usualGaps * second);
  }

  /** Returns the gap before this message. */
  heard(arrivalMs: number): number {
    const gapMs = arrivalMs - (this.heardAtMs ?? arrivalMs);
    if (gapMs >= GAPS.leastMs) this.gaps.push(gapMs);
    this.heardAtMs = arrivalMs;
    this.cancelTimer ??= this.clock.after(Math.min(LIMIT.leastMs, this.setMs() ?? Infinity), () => this.check());
    return gapMs;
  }

  close(): void {
    this.cancelTimer?.();
  }

  private check(): void {
    const silentMs = this.clock.nowMs() - (this.heardAtMs ?? this.startedAtMs);
    const leftMs = this.limitMs - silentMs;
    // If Node-RED itself was held up, messages may be waiting, so the silence is checked once more.
    const confirm = (): void => {
      this.cancelTimer = undefined;
      const isStillSilent = this.clock.nowMs() - (this.heardAtMs ?? this.startedAtMs) >= silentMs;
      if (isStillSilent) this.silent(silentMs, this.heardAtMs !== undefined);
      else this.check();
    };
    this.cancelTimer =
      leftMs > 0
        ? this.clock.after(Math.min(leftMs, LIMIT.leastMs), () => this.check())
        : this.clock.after(CONFIRM_AFTER_MS, confirm);
  }
}
