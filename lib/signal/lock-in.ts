import { emaAlpha } from "./moving-average";
import { dot, type Vector } from "./vector";

/** A lock-in amplifier. It says how much of a signal's recent power is at one frequency. The samples may be uneven. */
export class LockIn {
  private readonly inPhase: Vector = [0, 0, 0];
  private readonly quadrature: Vector = [0, 0, 0];
  private power = 0;
  private lastMs = -Infinity;

  constructor(
    private readonly hertz: number,
    private readonly timeConstantMs: number,
  ) {}

  /** From 0 to about 1. */
  get share(): number {
    const { inPhase, quadrature } = this;
    return (2 * (dot(inPhase, inPhase) + dot(quadrature, quadrature))) / this.power || 0;
  }

  /** The signal's mean must be 0. */
  add(timeMs: number, signal: Vector): void {
    const alpha = emaAlpha(timeMs - this.lastMs, this.timeConstantMs);
    // The sine of a very large angle takes several times as long, so whole cycles are left out.
    const cycles = (this.hertz * timeMs) / 1000;
    const angle = 2 * Math.PI * (cycles - Math.round(cycles));
    const cosine = Math.cos(angle);
    const sine = Math.sin(angle);
    this.lastMs = timeMs;
    this.power += alpha * (dot(signal, signal) - this.power);
    for (let axis = 0; axis < 3; axis++) {
      this.inPhase[axis] += alpha * (signal[axis] * cosine - this.inPhase[axis]);
      this.quadrature[axis] += alpha * (signal[axis] * sine - this.quadrature[axis]);
    }
  }
}
