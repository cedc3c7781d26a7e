const { StateStore } = require("../../dist/lib/state/store");

/** Stands in for the state file. A write takes time on the fake clock, and lands halfway through. */
class FakeDisk {
  text = "[]";
  writes = 0;
  writeMs = 4;
  errors = [];
  #boot = 0;

  constructor(clock) {
    this.clock = clock;
  }

  /** The store of a Node-RED that has just started. Whatever an earlier one still writes is lost. */
  boot() {
    const boot = ++this.#boot;
    const half = () => new Promise((resolve) => this.clock.after(this.writeMs / 2, resolve));
    const write = async (text) => {
      await half();
      if (boot === this.#boot) Object.assign(this, { text, writes: this.writes + 1 });
      await half();
    };
    return new StateStore({ read: () => JSON.parse(this.text), write }, this.clock, (error) => this.errors.push(error));
  }
}

module.exports = { FakeDisk };
