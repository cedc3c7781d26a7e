import type { Clock } from "../../clock";

/** Date.now() is whole milliseconds, so smaller differences are not steps. */
const STEP_MS = 1.5;

/** The wall clock minus the monotonic one. It holds still, so that timestamps do not jitter, until the wall clock steps. */
export class WallOffset {
  private offsetMs = NaN;

  constructor(private readonly clock: Clock) {}

  current(): number {
    for (let attempt = 0; attempt < 3; attempt++) {
      const beforeMs = this.clock.nowMs();
      const wallMs = this.clock.wallMs() + 0.5;
      const afterMs = this.clock.nowMs();
      if (this.offsetMs > wallMs - afterMs - STEP_MS && this.offsetMs < wallMs - beforeMs + STEP_MS) break;
      this.offsetMs = wallMs - afterMs;
    }
    return this.offsetMs;
  }
}
