import type { Clock } from "../../../clock";
import { RingBuffer } from "../../../signal/ring-buffer";

/** Until a second message has shown the usual gap, the sender may be as slow as ESPHome's default of one a minute. */
const LIMIT = { leastMs: 5000, usualGaps: 5, afterFirstMs: 150_000 };
/** Shorter gaps are within a burst. */
const GAPS = { leastMs: 5, remembered: 64 };
/** Enough for Node-RED to deliver the messages that are waiting. It is a chosen margin. */
const CONFIRM_AFTER_MS = 20;

/** What is known of a sender from earlier runs. It is kept up to date. */
export interface SenderMemory {
  usualGapMs?: number;
}

/** Says when a sender has been silent for too long. */
export class SilenceWatch {
  private readonly gaps = new RingBuffer<number>(GAPS.remembered);
  private messages = 0;
  private heardAtMs: number | undefined;
  private readonly startedAtMs: number;
  private cancelTimer: (() => void) | undefined;

  /** `setMs` is the limit that the user chose, if any. */
  constructor(
    private readonly clock: Clock,
    private readonly setMs: () => number | undefined,
    private readonly silent: (forMs: number, everHeard: boolean) => void,
    private readonly memory: SenderMemory,
  ) {
    this.startedAtMs = clock.nowMs();
    this.check();
  }

  /** The usual gap is the second longest recent one, so that it suits bursts, and one outage does not count. */
  private learnUsualGap(): void {
    const [longest, second = longest] = this.gaps.toArray().sort((a, b) => b - a);
    if (this.gaps.length > 0) this.memory.usualGapMs = second;
  }

  private get limitMs(): number {
    const { memory } = this;
    const unknownMs = this.messages === 1 ? LIMIT.afterFirstMs : 0;
    const usualMs = memory.usualGapMs === undefined ? unknownMs : LIMIT.usualGaps * memory.usualGapMs;
    return this.setMs() ?? Math.max(LIMIT.leastMs, usualMs);
  }

  heard(arrivalMs: number): void {
    this.messages++;
    const gapMs = arrivalMs - (this.heardAtMs ?? arrivalMs);
    if (gapMs >= GAPS.leastMs) this.gaps.push(gapMs);
    this.heardAtMs = arrivalMs;
    this.cancelTimer ??= this.clock.after(Math.min(LIMIT.leastMs, this.setMs() ?? Infinity), () => this.check());
  }

  close(): void {
    this.cancelTimer?.();
  }

  private check(): void {
    const silentMs = this.clock.nowMs() - (this.heardAtMs ?? this.startedAtMs);
    this.learnUsualGap();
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
