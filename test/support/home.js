const { Sensor } = require("../..");
const { FakeDisk } = require("./fake-disk");
const { watching } = require("./watching");
const { World } = require("./world");

/** One alarm on one chip, through deploys and kills, on the fake clock. */
class Home {
  world = new World();
  clock = this.world.clock;
  disk = new FakeDisk(this.clock);
  watch;
  events = [];
  #heard = [];

  outcomes = [];

  constructor(alarm, sensor = {}) {
    const { chip, bus } = this.world.add();
    this.chip = chip;
    this.bus = bus;
    this.alarm = alarm;
    this.properties = sensor;
    this.store = this.disk.boot();
    this.#start(true);
  }

  /** The events since the last call. */
  take() {
    return [...this.#heard.splice(0), ...this.events.splice(0)];
  }

  /** Holds x at a value for `seconds`, and gives the events up to then. */
  async hold(x, seconds) {
    this.chip.catchUp();
    this.chip.field = () => [x, -5, 45];
    await this.clock.advance(1000 * seconds);
    return this.take().join();
  }

  /** With `sensor`, the config node restarts too, with these changes. */
  async deploy({ alarm = {}, sensor = undefined } = {}) {
    let closed = false;
    Promise.all([this.watch.close(), this.state.close(), sensor && this.sensor.close()]).then(() => (closed = true));
    while (!closed) await this.clock.advance(5);
    this.alarm = { ...this.alarm, ...alarm };
    this.properties = { ...this.properties, ...sensor };
    this.#heard = this.take();
    this.#start(sensor !== undefined);
  }

  async kill(downSeconds = 1) {
    this.#heard = this.take();
    this.store = this.disk.boot();
    this.sensor.close();
    await this.clock.advance(1000 * downSeconds);
    this.#start(true);
  }

  #start(withSensor) {
    if (withSensor) this.sensor = new Sensor(this.properties, { registry: this.world.registry });
    this.state = this.store.open("alarm");
    ({
      watch: this.watch,
      events: this.events,
      outcomes: this.outcomes,
    } = watching(this.sensor, this.alarm, this.state));
  }
}

module.exports = { Home };
