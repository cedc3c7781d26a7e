import { mean, rangeOf } from "../../signal/statistics";
import type { Vector } from "../../signal/vector";
import type { Prefiltered } from "../prefilter";
import { alongLine, distanceFromLine, type Line } from "../pattern/line";
import { isOnPattern } from "../pattern/pattern";
import { LINE, SPEED } from "../tuning";
import type { Tracker } from "./tracker";

/** Two large steps within this many samples are too fast. One alone may be a sudden start. */
const LARGE_STEPS_WITHIN = 6;

/** Counts a line with a Schmitt trigger: half a turn each time that the field gets from one side to the other. */
export class LevelTracker implements Tracker {
  usesRaw = false;
  seemsTooFast = false;
  private lastRaw = NaN;
  private samplesSinceLargeStep = Infinity;

  /** `side` is 1 or -1: the level that was passed last. */
  constructor(
    private readonly line: Line,
    public side?: number,
  ) {}

  step(sample: Prefiltered, periodMs: number): number | undefined {
    const { line } = this;
    const { raw, smooth, atMains, neighbours } = sample;
    const fit = atMains ? LINE.fastAtMains : LINE.fast;
    const rawValue = alongLine(line, raw);
    const smoothValue = alongLine(line, smooth);
    const rawStep = Math.abs(rawValue - this.lastRaw);
    this.lastRaw = rawValue;
    const movesFast =
      this.usesRaw || Math.max(Math.abs(rawValue - smoothValue), rawStep / 2) > LINE.level * line.shortSwing;
    this.usesRaw = movesFast && (neighbours?.().some((fields) => this.swingsFully(fields, fit)) ?? false);
    this.checkSpeed(rawStep, periodMs);
    if (!isOnPattern(line, this.usesRaw ? raw : smooth)) return undefined;

    const value = this.usesRaw ? rawValue : smoothValue;
    const level = (this.usesRaw ? LINE.fastLevel : LINE.level) * line.shortSwing;
    this.side ??= value < 0 ? -1 : 1;
    if (value * this.side > -level) return 0;
    this.side = -this.side;
    return 0.5;
  }

  copy(): Tracker {
    return new LevelTracker(this.line, this.side);
  }

  /** Whether these raw fields are the magnet at speed. Hum swings around wherever the magnet rests, and by its own size. */
  private swingsFully(fields: Vector[], { leastRange, meanOffset, margin }: typeof LINE.fast): boolean {
    const { line } = this;
    const values = fields.map((field) => alongLine(line, field));
    return (
      rangeOf(values) > leastRange * line.shortSwing &&
      Math.abs(mean(values)) < meanOffset * line.swing &&
      fields.every((field) => distanceFromLine(line, field) < margin * line.swing)
    );
  }

  private checkSpeed(rawStep: number, periodMs: number): void {
    const isLarge = this.usesRaw && rawStep > SPEED.lineStep * this.line.swing && 1000 / periodMs < SPEED.aliasFreeHz;
    this.seemsTooFast = isLarge && this.samplesSinceLargeStep < LARGE_STEPS_WITHIN;
    this.samplesSinceLargeStep = isLarge ? 0 : this.samplesSinceLargeStep + 1;
  }
}
