/** A new name takes over after this many lines, and this many of the old one's periods, without a reading. */
const NEEDED = { lines: 10, periods: 5, leastMs: 2000 };
const MOST_NAMES = 100;

/**
 * Notices that the sensor which is read has got another name or topic. A name that has taken turns with it is another
 * sensor's, and never takes its place.
 */
export class SuccessorWatch {
  private readonly neighbours = new Set<string>();
  /** The names that have come since the last reading. */
  private readonly newcomers = new Map<string, { lines: number; sinceMs: number }>();

  noteReading(): void {
    if (this.newcomers.size === 0) return;
    for (const name of this.newcomers.keys()) if (this.neighbours.size < MOST_NAMES) this.neighbours.add(name);
    this.newcomers.clear();
  }

  /** Returns whether this name should be read from now on. */
  succeeds(name: string, nowMs: number, periodMs: number): boolean {
    if (this.neighbours.has(name)) return false;
    const seen = this.newcomers.get(name) ?? { lines: 0, sinceMs: nowMs };
    if (this.newcomers.size < MOST_NAMES) this.newcomers.set(name, seen);
    const hasLasted = nowMs - seen.sinceMs >= Math.max(NEEDED.leastMs, NEEDED.periods * (periodMs || 0));
    if (++seen.lines < NEEDED.lines || !hasLasted) return false;
    this.newcomers.clear();
    return true;
  }
}
