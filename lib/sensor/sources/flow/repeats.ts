import type { StreamRow } from "../../../recording/stream/line-reader";

/** How many readings are remembered. They take 16 bytes each. */
const REMEMBERED = 2048;

/** Knows readings with their own date that have come before, as when MQTT delivers a message twice. */
export class RepeatFilter {
  private readonly timesMs = new Float64Array(REMEMBERED);
  private readonly sums = new Float64Array(REMEMBERED);
  private count = 0;
  private latestMs = -Infinity;

  isRepeat({ timeMs = NaN, microtesla: [x, y, z] }: StreamRow): boolean {
    // A checksum of the field. The irrational weights keep swapped or opposite changes of two axes from cancelling.
    const sum = (x || 0) + Math.E * (y || 0) + Math.PI * (z || 0);
    if (timeMs <= this.latestMs) {
      for (let at = this.timesMs.indexOf(timeMs); at >= 0; at = this.timesMs.indexOf(timeMs, at + 1)) {
        if (this.sums[at] === sum) return true;
      }
    }
    this.latestMs = Math.max(this.latestMs, timeMs);
    this.timesMs[this.count % REMEMBERED] = timeMs;
    this.sums[this.count++ % REMEMBERED] = sum;
    return false;
  }
}
