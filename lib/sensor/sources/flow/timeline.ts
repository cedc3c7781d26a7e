import { RingBuffer } from "../../../signal/ring-buffer";
import { median } from "../../../signal/statistics";

const STEPS_REMEMBERED = 15;
/** In a stream whose steps agree to this fraction, a longer one means that readings were lost. */
const REGULARITY = 0.2;
/** A step forwards of this much first undoes earlier steps back. */
const JUMP_MS = 5000;

/** Keeps monotonic time rising whatever the sender's clock does, and measures its steps. */
export class Timeline {
  periodMs = NaN;
  /** The readings that seem to be missing before the last one. */
  missing = 0;
  private lastMs = NaN;
  private shiftMs = 0;
  private readonly steps = new RingBuffer<number>(STEPS_REMEMBERED);

  /** The time to place for a reading that is this long after the last. NaN for the first. */
  after(stepMs: number): number {
    return this.lastMs - this.shiftMs + stepMs;
  }

  /** Returns the monotonic time for a time that may have gone back. */
  place(timeMs: number): number {
    const usualMs = this.periodMs || 1;
    const stepMs = timeMs + this.shiftMs - this.lastMs;
    this.missing = 0;
    if (stepMs < 0) this.shiftMs += usualMs - stepMs;
    else if (stepMs > JUMP_MS && this.shiftMs > 0) this.shiftMs = Math.max(0, this.shiftMs - (stepMs - usualMs));
    else if (stepMs > 0) this.noteStep(stepMs);
    this.lastMs = timeMs + this.shiftMs;
    return this.lastMs;
  }

  private noteStep(stepMs: number): void {
    const { steps, periodMs } = this;
    const isUsual = (each: number): boolean => Math.abs(each - periodMs) <= REGULARITY * periodMs;
    if (stepMs > 1.5 * periodMs && steps.length >= 3 && steps.toArray().filter(isUsual).length >= 0.8 * steps.length) {
      this.missing = Math.round(stepMs / periodMs) - 1;
    }
    steps.push(stepMs);
    if (!steps.isFull || !(Math.abs(stepMs - periodMs) < 0.01 * periodMs)) this.periodMs = median(steps.toArray());
  }
}
