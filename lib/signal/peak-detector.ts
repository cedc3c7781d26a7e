/** Finds the turning points of one value: those from which it goes back by more than a hysteresis. */
export class PeakDetector {
  /** The value at the last turning point. */
  last: number | undefined;
  private direction = 0;
  private extreme = { value: NaN, tag: 0 };

  /** Returns the turning point that this value confirms, with the tag that it came with and the length of the leg to it. */
  push(
    value: number,
    hysteresis: number,
    tag = 0,
  ): { value: number; tag: number; leg: number | undefined } | undefined {
    const { extreme, direction, last } = this;
    const step = value - extreme.value;
    if (Number.isNaN(step) || step * direction > 0) this.extreme = { value, tag };
    if (!(Math.abs(step) > hysteresis) || step * direction > 0) return undefined;
    this.direction = Math.sign(step);
    this.extreme = { value, tag };
    // The value that it started from is no turning point.
    if (direction === 0) return undefined;
    this.last = extreme.value;
    return { ...extreme, leg: last === undefined ? undefined : Math.abs(extreme.value - last) };
  }
}
