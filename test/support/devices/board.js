const { gainCountsPerMicrotesla, SimulatedBus, SimulatedChip } = require("../../..");
const { Magnet } = require("../magnet");

const RAMP_WRAPS_AT = 10_000;

/** A simulated chip with its wiring, as the tests steer it. */
class Board {
  chip = new SimulatedChip();
  bus = new SimulatedBus(this.chip);
  /** Rising edges of DRDY that the kernel has queued. */
  edgesMs = [];
  /** Every Nth edge is missed. */
  missEdgeEvery = 0;
  magnet = new Magnet();
  hang = false;
  /** SDA is held low. */
  stuck = false;
  floating = 0xff;
  busHz = 400_000;
  /** Each write that arrived: the register, then the bytes. */
  writes = [];

  constructor(present) {
    let edges = 0;
    this.bus.present = present;
    this.chip.noisy = false;
    this.chip.onReadyEdge = (timeMs) => {
      if (++edges % this.missEdgeEvery !== 0) this.edgesMs = [...this.edgesMs.slice(-15), timeMs];
    };
  }

  write(register, bytes) {
    if (this.writes.length < 1000) this.writes.push([register, ...bytes]);
    this.bus.write(register, bytes);
  }

  /**
   * Conversion n gives the counts 1000 + n, 2000 + n and 3000 + n, which shows every loss and repeat.
   * @returns {any}
   */
  rampField(n) {
    const gain = (axis) => gainCountsPerMicrotesla(this.chip.registers.readUInt16BE(4 + 2 * axis));
    return [0, 1, 2].map((axis) => (1000 * (axis + 1) + (n % RAMP_WRAPS_AT)) / gain(axis));
  }

  /** `spin` is a meter's magnet, in turns a second. The counter `turns` is the truth. */
  set({ field, ramp, spin, brownout, ...properties }) {
    const { chip, bus } = this;
    chip.catchUp();
    const first = chip.counters.made;
    if (field) chip.field = () => field;
    if (ramp) chip.field = (_, n) => this.rampField(n - first);
    if (spin !== undefined) chip.field = Object.assign(this.magnet, { hertz: spin }).at;
    if (brownout) chip.reset();
    for (const [name, value] of Object.entries(properties)) {
      const owner = [this, chip, bus].find((candidate) => name in candidate);
      owner[name] = value;
    }
    const { mode, counters, registers } = chip;
    return {
      mode,
      ...counters,
      turns: this.magnet.turns,
      transfers: bus.transfers,
      writes: this.writes,
      registers: [...registers.subarray(0, 0x37)],
    };
  }
}

module.exports = { Board };
