import { VectorEma, VectorMean } from "../../signal/moving-average";
import { distance, minus, plus, type Vector, zeroFilled } from "../../signal/vector";
import { turnBetween } from "../direction";
import { LOW_PASS_MS, STILL } from "../tuning";
import type { ChangeDetector } from "./detector";

/** A change of the field, from one level until it is still at the same or another. */
export class Movement {
  /** The furthest that the field has been from where it began. */
  peak = 0;
  /** How the change since it began has turned, in radians about an axis. */
  turned: Vector = [0, 0, 0];
  /** Since when it has been still, and when it was last beyond the threshold. */
  stillSinceMs: number;
  breachedAtMs: number;
  private readonly filters: VectorEma[];
  private anchor: Vector;
  private stillMean = new VectorMean();

  constructor(
    private readonly detector: ChangeDetector,
    public from: Vector = detector.background,
    readonly sinceMs = detector.nowMs,
  ) {
    this.filters = LOW_PASS_MS.map((timeConstantMs) => new VectorEma(timeConstantMs, from));
    this.anchor = from;
    this.stillSinceMs = detector.nowMs;
    this.breachedAtMs = detector.nowMs;
  }

  get stillForMs(): number {
    return this.detector.nowMs - this.stillSinceMs;
  }

  /** The mean field while it has been still. */
  get level(): Vector {
    return this.stillMean.value;
  }

  get step(): Vector {
    return zeroFilled(minus(this.level, this.from));
  }

  /** For each sample. */
  update(breached: boolean): void {
    const { field, elapsedMs, nowMs } = this.detector;
    const changeNow = (): Vector => zeroFilled(minus(this.filters[1].value, this.from));
    const earlierChange = changeNow();
    const slowest = this.filters.reduce((input, filter) => filter.update(input, elapsedMs), field);
    this.turned = plus(this.turned, turnBetween(earlierChange, changeNow()));
    const quickest = this.filters[0].value;
    this.peak = Math.max(this.peak, distance(quickest, this.from));
    if (breached) this.breachedAtMs = nowMs;
    const widening = Math.max(1, (nowMs - this.sinceMs) / STILL.widensAfterMs) ** STILL.wideningPower;
    const margin = { sigmas: STILL.sigmas, microtesla: widening * (STILL.microtesla + STILL.ofPeak * this.peak) };
    if (this.detector.exceeds(minus(slowest, this.anchor), margin)) {
      this.anchor = slowest;
      this.stillSinceMs = nowMs;
      this.stillMean = new VectorMean();
    }
    this.stillMean.add(field);
  }
}
