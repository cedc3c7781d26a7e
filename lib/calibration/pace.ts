import type { Clock } from "../clock";

const LEAST_PAUSE_MS = 1000;
const PAUSE_PER_WORK = 10;

/** Spaces out trial fits: one a second, or fewer where they would take over a tenth of a slow machine's time. */
export class FitPace {
  private dueAtMs = -Infinity;

  constructor(private readonly clock: Pick<Clock, "nowMs">) {}

  get due(): boolean {
    return this.clock.nowMs() >= this.dueAtMs;
  }

  run<T>(fit: () => T): T {
    const fromMs = this.clock.nowMs();
    const result = fit();
    const toMs = this.clock.nowMs();
    this.dueAtMs = toMs + Math.max(LEAST_PAUSE_MS, PAUSE_PER_WORK * (toMs - fromMs));
    return result;
  }
}
