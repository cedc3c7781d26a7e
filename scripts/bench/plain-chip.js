const { openI2c, openSpi, RATES_HZ } = require("../..");

/** Starts a chip with the fewest writes. Returns a function that polls it once, and gives the x count if it is new. */
function startPlainChip({ interface: kind, i2cAddress = 0x20, axes = "xyz", cycleCountX: count, rate }) {
  const bus = kind === "spi" ? openSpi({ bus: 0, chipSelect: 0, mode: 0, speedHz: 1e6 }) : openI2c(1, i2cAddress);
  bus.write(0x04, [0, count, 0, count, 0, count]);
  bus.write(0x0b, [0x92 + RATES_HZ.indexOf(rate)]);
  bus.write(0x01, [axes === "x" ? 0x19 : 0x79]);
  return () => (bus.read(0x34, 1)[0] & 0x80 ? bus.read(0x24, 3 * axes.length).readIntBE(0, 3) : undefined);
}

module.exports = { startPlainChip };
