/** Times how long the samples have all been breaches, or all not. */
export class Debouncer {
  /** "unknown" before the first sample, and after a restart of the timing. */
  state: "unknown" | "breached" | "calm" = "unknown";
  private sinceMs = 0;

  /** Returns for how long the samples have been like this one. */
  update(breached: boolean, timeMs: number): number {
    const state = breached ? "breached" : "calm";
    if (state !== this.state) this.sinceMs = timeMs;
    this.state = state;
    return timeMs - this.sinceMs;
  }

  restart(): void {
    this.state = "unknown";
  }
}
