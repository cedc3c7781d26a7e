// Sensors, the supervisor, acquisition and simulated chips, all in this process and on one fake clock.
const { Sensor, SimulatedBus, SimulatedChip } = require("../..");
const { Engine } = require("../../dist/lib/acquisition/worker/engine");
const { Pool } = require("../../dist/lib/acquisition/host/pool");
const { Registry } = require("../../dist/lib/sensor/sources/registry");
const { FakeClock } = require("./fake-clock");

const ABSENT = Object.assign(new SimulatedBus(), { present: false });
const copy = (value) => JSON.parse(JSON.stringify(value));

/** Stands in for an acquisition process. Once it stops running, nothing that it does has any effect. */
class FakeProcess {
  running = true;

  constructor(world, events) {
    this.world = world;
    this.events = events;
    const { clock } = world;
    this.startedAtMs = clock.nowMs() + world.startMs;
    const ownClock = { ...clock, after: (delayMs, callback) => clock.after(delayMs, () => this.running && callback()) };
    const connect = (device) => ({ bus: this.busTo(world.buses[device.address] ?? ABSENT) });
    const hardware = { connect, openLine: ({ line }) => world.lines[line] };
    this.engine = new Engine(hardware, ownClock, (reports, sent) => this.running && this.deliver(copy(reports), sent));
  }

  deliver(reports, sent) {
    this.world.hostClock.after(this.startedAtMs - this.world.clock.nowMs(), () => {
      reports.forEach(this.events.report);
      if (this.running) sent();
    });
  }

  busTo(bus) {
    const { world } = this;
    const transfer = (bytes, call) => {
      this.running &&= !bus.hang;
      const wireMs = (9000 * (bytes + 3)) / world.busHz;
      try {
        world.clock.blockMs(world.latchShare * wireMs);
        if (!this.running) throw new Error("stopped");
        return call();
      } finally {
        world.clock.blockMs((1 - world.latchShare) * wireMs);
      }
    };
    return {
      read: (register, length) => transfer(length, () => bus.read(register, length)),
      write: (register, bytes) => transfer(bytes.length, () => bus.write(register, bytes)),
      close() {},
    };
  }

  send(command) {
    this.world.clock.after(0, () => this.running && this.engine.handle(copy(command)));
  }

  kill() {
    this.running = false;
    if (this.world.processes.delete(this)) this.world.hostClock.after(1, () => this.events.ended("SIGKILL"));
  }
}

class World {
  clock = new FakeClock();
  busHz = 400_000;
  /** How far into a transfer the chip acts on it. */
  latchShare = 0.5;
  /** Node-RED does nothing until then. */
  stalledUntilMs = 0;
  /** How long a process takes to start. */
  startMs = 0;
  buses = {};
  /** DRDY lines by number. */
  lines = {};
  processes = new Set();
  warnings = [];
  hostClock = { ...this.clock, after: (delayMs, callback) => this.onceAwake(delayMs, callback) };
  registry = new Registry(
    new Pool(this.hostClock, (_, events) => {
      const child = new FakeProcess(this, events);
      this.processes.add(child);
      return child;
    }),
  );

  onceAwake(delayMs, callback) {
    const { clock } = this;
    const run = () =>
      clock.nowMs() < this.stalledUntilMs
        ? (cancel = clock.after(this.stalledUntilMs - clock.nowMs(), run))
        : callback();
    let cancel = clock.after(delayMs, run);
    return () => cancel();
  }

  /** A sensor on I2C with a noiseless chip of its own. */
  add(properties = {}) {
    const address = 0x20 + Object.keys(this.buses).length;
    const chip = Object.assign(new SimulatedChip(this.clock), { noisy: false });
    const bus = (this.buses[address] = new SimulatedBus(chip));
    const options = { registry: this.registry, onWarning: (text) => this.warnings.push(text) };
    return { chip, bus, sensor: new Sensor({ i2cAddress: address, ...properties }, options) };
  }
}

/** Joins a sensor, and gathers what it says. */
function listen(sensor) {
  const [samples, states] = [[], []];
  const user = { samples, states, onSample: (sample) => samples.push(sample), onState: (state) => states.push(state) };
  sensor.join(user);
  sensor.listen(user);
  return user;
}

const cycleCounts = (count) => ({ cycleCountX: count, cycleCountY: count, cycleCountZ: count });

module.exports = { cycleCounts, listen, World };
