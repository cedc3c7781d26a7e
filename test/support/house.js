const { Sensor } = require("../..");
const { Meter } = require("../../dist/lib/meter/meter");
const { meterSchema } = require("../../dist/lib/meter/settings");
const { parseSettings } = require("../../dist/lib/settings/schema");
const { FakeDisk } = require("./fake-disk");
const { Magnet } = require("./magnet");
const { World } = require("./world");

/** One meter on one chip, through deploys and power cuts, on the fake clock. */
class House {
  world = new World();
  clock = this.world.clock;
  disk = new FakeDisk(this.clock);
  magnet = new Magnet();
  /** The total of each reading. */
  totals = [];
  /** The `meter` part of each other message. */
  events = [];
  #run;

  constructor(settings = {}, rate = 18) {
    const { chip, bus } = this.world.add();
    chip.field = this.magnet.at;
    this.chip = chip;
    this.bus = bus;
    this.settings = parseSettings(meterSchema, settings);
    this.rate = rate;
    this.store = this.disk.boot();
    this.#start();
  }

  get meter() {
    return this.#run.meter;
  }

  /** The events of the second output, such as "started,leak again". */
  get names() {
    const uses = this.events.filter(({ event }) => !["fault", "recovered"].includes(event));
    return uses.map(({ event, restored }) => (restored ? `${event} again` : event)).join();
  }

  last(name) {
    return this.events.findLast(({ event }) => event === name);
  }

  /** Turns the meter at a speed in turns a second. */
  run(hertz, seconds) {
    this.magnet.hertz = hertz;
    return this.clock.advance(1000 * seconds);
  }

  /** The meter stands still while the power is off. */
  async powerCut(seconds = 0) {
    const { sensor } = this.#run;
    this.#run = undefined;
    this.disk.boot();
    sensor.close();
    const { hertz } = this.magnet;
    this.magnet.hertz = 0;
    await this.clock.advance(1000 * seconds);
    this.magnet.at(this.clock.nowMs());
    this.magnet.hertz = hertz;
    this.store = this.disk.boot();
    this.#start();
  }

  async deploy(seconds = 0.1) {
    const { meter, state } = this.#run;
    Promise.all([meter.close(), state.close()]);
    await this.clock.advance(1000 * seconds);
    this.#start();
  }

  #start() {
    const sensor = new Sensor({ rate: this.rate }, { registry: this.world.registry });
    const state = this.store.open("meter");
    const isAlive = () => this.#run?.sensor === sensor;
    const listeners = {
      reading: ({ total }) => isAlive() && this.totals.push(total),
      event: (news, _reading, _time, restored) => isAlive() && this.events.push({ ...news, restored }),
      state() {},
      warning() {},
    };
    this.#run = { sensor, state, meter: new Meter(sensor, this.settings, listeners, state) };
    this.meter.start();
  }
}

module.exports = { House };
