const { measureOnce, Rm3100, runBlocking, SimulatedBus, SimulatedChip, toMicrotesla } = require("../..");
const { FakeClock } = require("./fake-clock");

/** @type {import("../..").ChipSettings} */
const DEFAULTS = { axes: "xyz", cycleCounts: [200, 200, 200], rateHz: 37 };

/** A prepared driver on a noiseless chip and a fake clock. `before` gets the chip and the clock first. */
function bench(settings = {}, before = undefined) {
  const clock = new FakeClock();
  const chip = Object.assign(new SimulatedChip(clock), { noisy: false });
  const bus = new SimulatedBus(chip);
  const writes = [];
  const write = (register, bytes) => (writes.push([register, ...bytes]), bus.write(register, bytes));
  const driver = new Rm3100({ read: bus.read.bind(bus), write });
  before?.(chip, clock);
  driver.prepare({ ...DEFAULTS, ...settings });
  const run = (procedure, options) => runBlocking(procedure(driver, clock, options), clock);
  const field = () => toMicrotesla(run(measureOnce).counts, driver.settings.cycleCounts);
  return { clock, chip, bus, driver, writes, run, field };
}

module.exports = { bench, DEFAULTS };
