const { setImmediate: nextTurn } = require("node:timers/promises");

/** A Clock that moves only when told to. */
class FakeClock {
  timeMs = 1000;
  wallOffsetMs = Date.UTC(2026, 0, 1);
  timers = [];

  nowMs = () => this.timeMs;
  wallMs = () => Math.floor(this.timeMs + this.wallOffsetMs);
  blockMs = (durationMs) => void (this.timeMs += durationMs);

  after = (delayMs, callback) => {
    const timer = { atMs: this.timeMs + Math.max(0, delayMs), callback };
    this.timers.splice(this.timers.findLastIndex(({ atMs }) => atMs <= timer.atMs) + 1, 0, timer);
    return () => void (this.timers = this.timers.filter((other) => other !== timer));
  };

  /** Runs the next timer, if it is due by then. */
  step(endMs) {
    const timer = this.timers[0]?.atMs <= endMs ? this.timers.shift() : undefined;
    this.timeMs = Math.max(this.timeMs, timer?.atMs ?? endMs);
    timer?.callback();
    return timer !== undefined;
  }

  /** Promises settle between timers, as they do in real time. */
  async advance(durationMs) {
    const endMs = this.timeMs + durationMs;
    do await nextTurn();
    while (this.step(endMs));
  }
}

module.exports = { FakeClock };
