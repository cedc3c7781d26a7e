const RAMP_WRAPS_AT = 10_000;

/** Counts what arrives from a chip whose x count rises by one with each conversion. */
class Tally {
  #last = new Map();

  constructor() {
    this.restart();
  }

  restart() {
    this.counts = { delivered: 0, missed: 0, repeated: 0, reportedLost: 0 };
    this.delaysMs = [];
  }

  add(sensor, count, reportedLost = 0, delayMs = undefined) {
    const step = (count - (this.#last.get(sensor) ?? count - 1) + RAMP_WRAPS_AT) % RAMP_WRAPS_AT;
    this.#last.set(sensor, count);
    this.counts[step === 0 ? "repeated" : "delivered"]++;
    this.counts.missed += Math.max(0, step - 1);
    this.counts.reportedLost += reportedLost;
    if (delayMs !== undefined) this.delaysMs.push(delayMs);
  }

  get result() {
    const sorted = Float64Array.from(this.delaysMs).sort();
    return { ...this.counts, p99Ms: sorted[Math.floor(0.99 * sorted.length)] };
  }
}

module.exports = { Tally };
