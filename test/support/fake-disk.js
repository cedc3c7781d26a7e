const { StateStore } = require("../../dist/lib/state/store");

/** Stands in for the state file. A write takes time on the fake clock, and lands halfway through. */
class FakeDisk {
  text = "[]";
  /** Each is one write of the file and one of its backup. */
  writes = 0;
  writeMs = 4;
  /** What a write throws, if anything. */
  failure = undefined;
  errors = [];
  #boot = 0;

  constructor(clock) {
    this.clock = clock;
  }

  /** The store of a Node-RED that has just started. Whatever an earlier one still writes is lost. */
  boot() {
    const boot = ++this.#boot;
    const half = () => new Promise((resolve) => this.clock.after(this.writeMs / 2, resolve));
    const write = async (nodesJson) => {
      const text = nodesJson();
      await half();
      if (this.failure) throw this.failure;
      if (boot === this.#boot) Object.assign(this, { text, writes: this.writes + 1 });
      await half();
    };
    const events = { problem: (error) => this.errors.push(error), failingChanged() {} };
    return new StateStore({ read: () => ({ nodes: JSON.parse(this.text) }), write }, this.clock, events);
  }
}

module.exports = { FakeDisk };
