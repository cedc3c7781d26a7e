/** An MCP9808, with what the devices use of a Board. It is absent until it is given a temperature. */
class Thermometer {
  busHz = 400_000;
  celsius = null;
  bus = {
    present: false,
    read: (register) => {
      if (!this.bus.present) throw new Error("absent");
      // The three flags are set, as they are when no limits have been written.
      const word = register === 6 ? 0x0054 : 0xe000 | (Math.round(16 * this.celsius) & 0x1fff);
      return Buffer.of(word >> 8, word & 0xff);
    },
  };

  set({ celsius }) {
    this.celsius = celsius;
    this.bus.present = celsius !== null;
    return {};
  }
}

module.exports = { Thermometer };
