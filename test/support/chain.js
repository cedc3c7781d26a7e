// A meter, an alarm, a notify node, and perhaps a valve and a Home Assistant node, in one house, with their disk and their services, on the fake clock.
const { alarmFindings } = require("../../dist/lib/alarm/alerts");
const { alarmSchema } = require("../../dist/lib/alarm/settings");
const { AlarmWatch } = require("../../dist/lib/alarm/watch");
const { Rm3100Error } = require("../../dist/lib/errors");
const { Publisher } = require("../../dist/lib/home-assistant/publisher");
const { homeAssistantSchema } = require("../../dist/lib/home-assistant/settings");
const { leakReportOf, meterFindings } = require("../../dist/lib/meter/alerts");
const { Meter } = require("../../dist/lib/meter/meter");
const { meterSchema } = require("../../dist/lib/meter/settings");
const { eventText } = require("../../dist/lib/meter/text");
const { Messenger } = require("../../dist/lib/notify/messenger");
const { notifySchema } = require("../../dist/lib/notify/settings");
const { NodeAlerts } = require("../../dist/lib/report/node-alerts");
const { ReportRegister } = require("../../dist/lib/report/register");
const { sensorSchema } = require("../../dist/lib/sensor/settings");
const { parseSettings } = require("../../dist/lib/settings/schema");
const { valveOffer } = require("../../dist/lib/valve/offer");
const { valveSchema } = require("../../dist/lib/valve/settings");
const { Valve } = require("../../dist/lib/valve/valve");
const { FakeClock } = require("./fake-clock");
const { FakeDisk } = require("./fake-disk");
const { Magnet } = require("./magnet");
const { gaussian } = require("./recordings");

const SAMPLE_MS = 100;
const BATCH_MS = 500;
const POST_MS = 40;
const DEPLOY_MS = 2500;
const NOON_MS = new Date(2026, 5, 10, 12).getTime();
const SENSOR_SETTINGS = parseSettings(sensorSchema, {});
const UNPLUGGED = { phase: "fault", error: new Rm3100Error("RM3100_NO_DEVICE", "No answer.") };
const ANSWERS = {
  up: { result: "delivered" },
  down: { result: "failed" },
  rejecting: { result: "rejected" },
  limiting: { result: "limited" },
  // The server takes the message, and its answer is lost.
  mute: { result: "failed" },
};
const ignore = () => undefined;

/** Stands in for a sensor and its config node. Its one user gets samples of `fieldAt` in batches. */
class PlainSensor {
  settings = SENSOR_SETTINGS;
  state = { phase: "connecting" };
  periodMs = SAMPLE_MS;
  alarmSlot = { release: ignore };
  listen = ignore;
  #cancel;

  constructor(clock, fieldAt, isPlugged) {
    this.clock = clock;
    this.fieldAt = fieldAt;
    this.isPlugged = isPlugged;
    this.offsetMs = clock.wallMs() - clock.nowMs();
  }

  join(user) {
    this.#cancel = this.clock.after(BATCH_MS, () => {
      this.join(user);
      this.#deliver(user);
    });
  }

  leave() {
    this.#cancel?.();
    return Promise.resolve();
  }

  #deliver(user) {
    const { clock } = this;
    const state = this.isPlugged() ? { phase: "ready" } : UNPLUGGED;
    if (state.phase !== this.state.phase) {
      if (state === UNPLUGGED) user.onBreak({ cause: "outage" });
      this.state = state;
      user.onState(state);
    }
    const offsetMs = clock.wallMs() - clock.nowMs();
    if (Math.abs(offsetMs - this.offsetMs) > 1000) user.onBreak({ cause: "clock", stepMs: offsetMs - this.offsetMs });
    this.offsetMs = offsetMs;
    if (state === UNPLUGGED) return;
    for (let ms = clock.nowMs() - BATCH_MS + SAMPLE_MS; ms <= clock.nowMs(); ms += SAMPLE_MS) {
      const field = this.fieldAt(ms);
      user.onSample({ timestamp: ms + offsetMs, monotonicMs: ms, field, uncorrected: field, samples: 1, lost: 0 });
    }
  }
}

/** One turn of the meter is a litre. */
class Chain {
  static learned;
  clock = Object.assign(new FakeClock(), { wallOffsetMs: NOON_MS });
  disk = new FakeDisk({ ...this.clock, after: (delayMs, callback) => this.#afterIo(this.clock, delayMs, callback) });
  /** The house, which a test may change at any time. The meter's sensor is "on", "fallen", "erratic" or "unplugged". */
  litresAMinute = 0;
  mounting = "on";
  isCarThere = false;
  isAlarmPlugged = true;
  /** One of `ANSWERS`, or a function from a notification to an answer. @type {any} */
  server = "up";
  /** The valve on the pipe, which gets its orders through a broker. */
  isValveShut = false;
  isValveStuck = false;
  /** Each order that the valve node has sent, with whether it arrived. */
  orders = [];
  /** What the Home Assistant node has published, and what the broker retains, by topic. */
  published = [];
  retained = new Map();
  #isBrokerUp = true;
  /** Every try to post, and those that reached the phone. */
  tries = [];
  phone = [];
  /** What the notify node's output has sent, and the meter's second. */
  output = [];
  meterEvents = [];
  /** The running nodes, by id. @type {Record<string, any>} */
  nodes = {};
  /** Called after each change of a report, with each post that reaches the phone, and before a power cut. */
  onChange = ignore;
  /** @type {Function} */
  onPost = ignore;
  beforeCut = ignore;
  /** The power fails at this step of the disk or the network from now, if it is set. */
  stepsUntilCut = undefined;
  #boot;
  #magnet = new Magnet();
  #noise = gaussian(5);

  /** `properties` are those of each node, by its id. A `filter` lies between the detectors and the notify node. */
  constructor({ filter = undefined, address = "a", saved = undefined, ...properties } = {}) {
    this.filter = filter;
    this.address = address;
    this.properties = properties;
    if (saved) this.disk.text = saved;
  }

  /** A house whose meter has learned its magnet. */
  static async started(options = {}) {
    Chain.learned ??= await Chain.#learn();
    const chain = new Chain({ saved: Chain.learned, ...options });
    chain.boot();
    await chain.run(2);
    return chain;
  }

  static async #learn() {
    const chain = new Chain();
    chain.boot();
    await chain.flow(30, 20);
    await chain.flow(0, 10);
    await chain.stop("meter");
    chain.cutPower();
    return chain.disk.text;
  }

  get meter() {
    return this.nodes.meter?.meter;
  }

  get isBrokerUp() {
    return this.#isBrokerUp;
  }

  set isBrokerUp(isUp) {
    this.#isBrokerUp = isUp;
    this.nodes.homeAssistant?.connectionChanged();
  }

  /** The payloads that an entity of the meter has had. */
  payloadsOf(key) {
    return this.published.filter(({ topic }) => topic === `rm3100/water/${key}`).map(({ payload }) => payload);
  }

  get valve() {
    return this.nodes.valve?.valve;
  }

  /** What really passes the meter. */
  get trueFlow() {
    return this.isValveShut ? 0 : this.litresAMinute;
  }

  /** A person resets the meter. */
  reset() {
    this.meter?.leaks.reset();
    if (this.meter) this.#boot.reports.noteReset("meter");
    this.#boot?.reports.changed("meter");
  }

  get isOn() {
    return this.#boot !== undefined;
  }

  get cannotSave() {
    return this.disk.failure !== undefined || this.#boot?.store.failing === true;
  }

  get ids() {
    return Object.keys(this.#makers).filter((id) => !["valve", "homeAssistant"].includes(id) || this.properties[id]);
  }

  statesOf(id) {
    return this.#boot?.reports.get(id)?.alerts().states ?? [];
  }

  /** The texts that have reached the phone since the last call. */
  take() {
    return this.phone.splice(0).map(({ text }) => text);
  }

  run(seconds) {
    return this.clock.advance(1000 * seconds);
  }

  flow(litresAMinute, seconds) {
    this.litresAMinute = litresAMinute;
    return this.run(seconds);
  }

  boot() {
    const isAlive = () => this.#boot === boot;
    const clock = { ...this.clock, after: (ms, callback) => this.clock.after(ms, () => isAlive() && callback()) };
    const boot = { clock, isAlive, store: this.disk.boot(), reports: new ReportRegister() };
    this.#boot = boot;
    boot.reports.listen(() => isAlive() && this.onChange());
    this.start(...this.ids);
  }

  cutPower() {
    this.beforeCut();
    this.#boot = undefined;
    this.stepsUntilCut = undefined;
    this.disk.boot();
    // This only takes it off the list of those that share a server.
    void this.nodes.notify?.messenger.close();
    this.nodes = {};
  }

  async powerCut(seconds = 5) {
    this.cutPower();
    await this.run(seconds);
    this.boot();
  }

  /** As in Node-RED, all are made before any starts, and the outputs start last. */
  start(...ids) {
    const boot = this.#boot;
    const made = this.ids.filter((id) => boot && ids.includes(id) && !this.nodes[id]);
    for (const id of made) {
      const state = boot.store.open(id);
      this.nodes[id] = { state, ...this.#makers[id](boot, state, this.properties[id] ?? {}) };
    }
    for (const id of made) this.nodes[id].start();
  }

  async stop(...ids) {
    const boot = this.#boot;
    let isDone = false;
    const closing = ids.map(async (id) => {
      const node = this.nodes[id];
      delete this.nodes[id];
      await node?.close();
      await node?.state.close();
    });
    void Promise.all(closing).then(() => (isDone = true));
    while (!isDone && boot?.isAlive()) await this.clock.advance(10);
  }

  async deploy(...ids) {
    await this.stop(...ids);
    this.start(...ids);
  }

  /** Gives the notify node a message, as a wire would. */
  send(msg) {
    this.nodes.notify?.messenger.receive(msg);
  }

  #makers = {
    meter: (boot, state, properties) => {
      const isPlugged = () => this.mounting !== "unplugged";
      /** @type {any} */
      const sensor = new PlainSensor(boot.clock, (ms) => this.#fieldOfMeter(ms), isPlugged);
      const changed = () => boot.reports.changed("meter");
      const event = (news, _reading, _time, restored) => {
        if (!boot.isAlive()) return;
        this.meterEvents.push({ ...news, restored });
        this.#pass(boot, "meter", { meter: { ...news, restored, text: eventText("Water", news, settings) } });
        changed();
      };
      const settings = parseSettings(meterSchema, { unit: "L", ...properties });
      const meter = new Meter(
        sensor,
        settings,
        { reading: ignore, warning: ignore, event, changed, state: changed },
        state,
      );
      const node = { id: "meter", name: "Water", sensor, detector: meter, findings: () => meterFindings(meter) };
      const facts = () => ({
        ...meter.reading,
        ...leakReportOf(meter),
        condition: meter.counter.condition,
        ...{ unit: "L", counted: meter.reading.total, volumeMeasured: true },
        shutOff: boot.reports.valveClosedOn("meter")?.closure().reason,
        health: sensor.state.phase === "fault" || meter.faults.error ? "fault" : "ok",
        sensor: sensor.state.phase,
      });
      return { meter, ...this.#offered(boot, { ...node, facts, receive: () => this.reset() }) };
    },
    alarm: (boot, state, properties) => {
      const fieldAt = () => [this.isCarThere ? 40 : 20, -5, 45];
      /** @type {any} */
      const sensor = new PlainSensor(boot.clock, fieldAt, () => this.isAlarmPlugged);
      const changed = () => boot.reports.changed("alarm");
      const events = {
        checked: ignore,
        warning: ignore,
        state: changed,
        decided: changed,
        transition: ({ state, restored = false }) => this.#pass(boot, "alarm", { alarm: { state, restored } }),
        fault: ({ error, restored }) =>
          this.#pass(boot, "alarm", { alarm: { state: error ? "fault" : "recovered", code: error?.code, restored } }),
      };
      const watch = new AlarmWatch(sensor, parseSettings(alarmSchema, { xHigh: 30, ...properties }), events, state);
      const node = { id: "alarm", name: "Gate", sensor, detector: watch, findings: () => alarmFindings(watch) };
      return this.#offered(boot, node);
    },
    valve: (boot, state, properties) => {
      const events = {
        order: (order) => {
          if (!boot.isAlive()) return;
          this.orders.push({ order, hasArrived: this.isBrokerUp, atMs: this.clock.nowMs() });
          if (this.isBrokerUp && !this.isValveStuck) this.isValveShut = order === "close";
        },
        changed: (_, isNew) => isNew && boot.reports.changed("valve"),
      };
      const settings = parseSettings(valveSchema, { source: "meter", ...properties });
      const valve = new Valve(settings, boot.reports, boot.clock, events, state);
      const offer = valveOffer("Valve", valve, boot.clock);
      const withdraw = boot.reports.add({ id: "valve", ...offer, receive: ignore });
      function close() {
        valve.stop();
        // As the node's does, its offer stays until the deploy is over.
        boot.clock.after(DEPLOY_MS, withdraw);
      }
      return { valve, report: offer.report, start: () => valve.start(), close };
    },
    homeAssistant: ({ reports, clock, isAlive }, state, properties) => {
      const isConnected = () => this.isBrokerUp && isAlive();
      const link = {
        get isConnected() {
          return isConnected();
        },
        publish: (topic, payload, delivery) => {
          if (!isConnected()) return;
          this.published.push({ topic, payload });
          if (delivery === "retained") this.retained.set(topic, payload);
          if (topic.endsWith("highest")) clock.after(5, () => publisher.receive(topic, payload, false));
        },
      };
      const settings = { ...parseSettings(homeAssistantSchema, properties), source: "meter", deviceId: "water" };
      const publisher = new Publisher(settings, { reports, link, clock, state, version: "0", show: ignore });
      const connectionChanged = () => {
        publisher.noteConnection();
        for (const topic of isConnected() ? publisher.subscriptions : [])
          if (this.retained.has(topic)) publisher.receive(topic, this.retained.get(topic), true);
      };
      return {
        connectionChanged,
        start: () => (publisher.start(), connectionChanged()),
        close: () => publisher.close(false),
      };
    },
    notify: (boot, state, properties) => {
      const post = (notification, id) => this.#post(boot, notification, id);
      const service = this.address ? { server: "ntfy", fingerprint: this.address, post } : undefined;
      const surroundings = {
        reports: boot.reports,
        wiring: () => (this.filter ? [] : [0, 1, 2]),
        hasOutput: () => true,
        notification: (notification) => boot.isAlive() && this.output.push(notification),
        outcome: ignore,
        problem: ignore,
      };
      const messenger = new Messenger(
        parseSettings(notifySchema, properties),
        service,
        boot.clock,
        surroundings,
        state,
      );
      return { messenger, start: () => messenger.start(), close: () => messenger.close() };
    },
  };

  #offered({ reports, store, clock }, { id, name, sensor, detector, findings, facts = () => ({}), receive = ignore }) {
    const cannotSave = () => store.failing;
    const alerts = new NodeAlerts({ name, sensor: () => sensor, findings, cannotSave }, clock);
    const report = () => ({ kind: id, name, purpose: "other", ...facts(), alerts: alerts.list() });
    let withdraw;
    return {
      report,
      start() {
        detector.start();
        withdraw = reports.add({ id, kind: id, report, receive, alerts: () => alerts.set });
      },
      close() {
        withdraw();
        return detector.close();
      },
    };
  }

  #pass(boot, nodeId, msg) {
    if (this.filter?.(msg) !== false) boot.clock.after(0, () => this.send({ ...msg, rm3100: { node: nodeId } }));
  }

  #fieldOfMeter(timeMs) {
    this.#magnet.hertz = this.trueFlow / 60;
    const field = this.#magnet.at(timeMs);
    const noise = this.mounting === "erratic" ? 8 : 0.02;
    return (this.mounting === "fallen" ? [-8, 17, 40] : field).map((value) => value + noise * this.#noise());
  }

  async #post({ clock, isAlive }, notification, id) {
    const halfway = () => new Promise((resolve) => this.#afterIo(clock, POST_MS / 2, resolve));
    await halfway();
    const { server } = this;
    const answer = { text: "", ...(ANSWERS[server] ?? server(notification)) };
    const post = { ...notification, id, atMs: this.clock.nowMs() };
    if (isAlive()) this.tries.push(post);
    if (isAlive() && (answer.result === "delivered" || server === "mute")) {
      this.phone.push(post);
      this.onPost(post);
    }
    await halfway();
    return answer;
  }

  #afterIo(clock, delayMs, callback) {
    return clock.after(delayMs, () => {
      if (this.stepsUntilCut !== undefined && --this.stepsUntilCut <= 0) this.cutPower();
      callback();
    });
  }
}

module.exports = { Chain };
