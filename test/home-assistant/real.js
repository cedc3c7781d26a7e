// npm run test:home-assistant. It needs mosquitto on the PATH, and Home Assistant: HASS names its `hass` program.
// Its Python also needs the `requirements` in the manifests of mqtt, recorder, frontend and hassio, and their dependencies.
const assert = require("node:assert/strict");
const fs = require("node:fs");
const path = require("node:path");
const { launch } = require("../support/editor");
const { flowsOf, NodeRed } = require("../support/node-red");
const { assertNear, sleep, until } = require("../support/tools");
const { useDevices } = require("../support/use-devices");
const { HomeAssistant } = require("./server");

const LITRES_PER_TURN = 0.5;
/** What Home Assistant logs of the restart that one test gives the broker. */
const BROKER_RESTART = /mqtt\.client.*(connect|MQTT server)/i;
const PRESENCE = {
  ...{ birthTopic: "node-red/status", birthPayload: "online", birthRetain: "true" },
  ...{ willTopic: "node-red/status", willPayload: "offline", willRetain: "true" },
};

describe("the real Home Assistant", function () {
  this.timeout(600_000);
  const devices = useDevices();
  const home = new HomeAssistant();
  let red;
  /** The litres that have really flowed since the total was first set. */
  let used = 0;

  function flowsWith(water) {
    const nodes = {
      water: { type: "meter", name: "Water", unit: "L", volumePerTurn: LITRES_PER_TURN, ...water },
      gas: { type: "meter", name: "Gas", unit: "m³", volumePerTurn: 0.01 },
      gate: { type: "alarm", name: "Gate", sensor: "road", mode: "baseline", threshold: 2, settleAfter: "auto" },
      latch: { type: "alarm", name: "Latch", zHigh: 50, latch: true },
      sky: { type: "geomag", name: "Sky", sensor: "storm" },
      mains: { type: "valve", name: "Mains", source: "water" },
      field: { type: "measure", name: "Garden", interval: 5, heading: true },
    };
    for (const source of Object.keys(nodes))
      nodes[`ha-${source}`] = {
        type: "homeassistant",
        source,
        broker: "broker",
        medium: source === "gas" ? "gas" : "",
      };
    return [
      ...flowsOf({}, nodes),
      { id: "road", type: "rm3100-config", interface: "simulator", simScenario: "vehicle" },
      { id: "storm", type: "rm3100-config", interface: "replay", replayFile: "demo:storm", replaySpeed: 0 },
      { id: "broker", type: "mqtt-broker", broker: "127.0.0.1", port: home.brokerPort, ...PRESENCE },
    ];
  }

  async function draw(turns) {
    const from = (await devices.set("0x20", { spin: 5 })).turns;
    await sleep(200 * turns);
    used += ((await devices.set("0x20", { spin: 0 })).turns - from) * LITRES_PER_TURN;
    await home.shows("sensor.water_flow", "0.0", "0");
  }

  before(async () => {
    await home.start();
    await devices.set("0x20", { spin: 0 });
    red = await new NodeRed().start({ flows: flowsWith({}) });
  });
  after(() => Promise.all([red?.stop(), home.stop()]));

  it("gets two meters, with their units and no total until it is set", async () => {
    await home.shows("binary_sensor.water_leak", "off");
    assert.equal((await home.state("sensor.water_total")).state, "unavailable");
    await red.call("receive", "water", { command: "set", total: 123456 });
    await red.call("receive", "gas", { command: "set", total: 4321 });
    const facts = async (id, ...states) => {
      const { attributes } = await home.shows(id, ...states);
      return [attributes.device_class, attributes.unit_of_measurement, attributes.state_class].join();
    };
    assert.equal(await facts("sensor.water_total", "123456"), "water,L,");
    assert.equal(await facts("sensor.gas_total", "4321"), "gas,m³,");
    assert.equal(await facts("sensor.water_use", "0"), "water,L,total_increasing");
    assert.equal(await facts("sensor.gas_flow", "0"), "volume_flow_rate,m³/h,measurement");
  });

  it("gets a driveway, an aurora watch and the field", async () => {
    assert.equal((await home.shows("binary_sensor.gate_motion", "on")).attributes.device_class, "motion");
    await until(async () => (await home.state("event.gate_vehicle")).attributes.event_type === "passed", 30_000);
    await home.shows("sensor.sky_level", "yellow", "amber");
    await home.shows("binary_sensor.sky_confirmed", "unknown");
    assert.equal((await home.state("sensor.sky_activity")).attributes.unit_of_measurement, "nT");
    assertNear(Number((await home.state("sensor.garden_field_z")).state), 45, 0.1);
  });

  it("reaches a node with a button", async () => {
    await devices.set("0x20", { field: [20, -5, 60] });
    await home.shows("binary_sensor.latch_alarm", "on");
    await devices.set("0x20", { field: [20, -5, 45] });
    await sleep(500);
    await home.call("services/button/press", { entity_id: "button.latch_reset" });
    await home.shows("binary_sensor.latch_alarm", "off");
  });

  it("sets away mode with a switch", async () => {
    for (const state of ["on", "off"]) {
      await home.call(`services/switch/turn_${state}`, { entity_id: "switch.water_away" });
      await home.shows("switch.water_away", state);
    }
    await home.shows("sensor.water_leak_reason", "none");
  });

  it("shows a snooze with its end, and ends it", async () => {
    await home.call("services/switch/turn_on", { entity_id: "switch.water_snooze" });
    const { until: end } = (await home.shows("switch.water_snooze", "on")).attributes;
    await until(
      async () => Math.abs(Date.parse((await home.state("sensor.water_snooze_ends")).state) - Date.parse(end)) < 1000,
    );
    await home.call("services/switch/turn_off", { entity_id: "switch.water_snooze" });
    await home.shows("sensor.water_snooze_ends", "unknown");
  });

  it("closes and opens a valve", async () => {
    for (const [service, state] of [
      ["close_valve", "closed"],
      ["open_valve", "open"],
    ]) {
      await home.call(`services/valve/${service}`, { entity_id: "valve.mains_valve" });
      await home.shows("valve.mains_valve", state);
    }
  });

  it("gets a car that passed while the broker was restarted", async () => {
    await home.stopBroker();
    red.debug.length = 0;
    const { timestamp } = await red.seen("gate", ({ alarm }) => alarm.state === "cleared");
    home.startBroker();
    const query = `history/period/${new Date(timestamp - 1000).toISOString()}?filter_entity_id=event.gate_vehicle&significant_changes_only=0`;
    const hasCar = async () =>
      (await home.call(query)).flat().some(({ attributes }) => attributes.timestamp === timestamp);
    await until(async () => (await sleep(500), hasCar()), 90_000);
  });

  it("loses the Vehicle event when a driveway becomes a parking place", async () => {
    await red.deploy(flowsWith({}).map((node) => (node.id === "gate" ? { ...node, settleAfter: "never" } : node)));
    await until(async () => (await home.state("event.gate_vehicle")).message === "Entity not found.", 30_000);
  });

  it("books only real use, through a mistyped total, a new unit, a power cut, a restored backup and its own restart", async function () {
    await draw(20);
    for (const total of [1234560, 123466]) {
      await red.call("receive", "water", { command: "set", total });
      await home.shows("sensor.water_total", String(total));
    }
    await red.deploy(flowsWith({ unit: "m³", volumePerTurn: LITRES_PER_TURN / 1000 }));
    await home.shows("sensor.water_total", "123.466");
    await draw(20);
    const file = path.join(red.userDir, "rm3100-state.json");
    const backup = fs.readFileSync(file);
    await draw(20);
    await red.powerCut(async () => {
      await home.shows("switch.water_away", "unavailable");
      await home.shows("sensor.water_use", "unavailable");
      fs.writeFileSync(file, backup);
    });
    await home.shows("binary_sensor.water_leak", "off");
    await draw(20);
    await home.restart();
    await home.shows("binary_sensor.water_leak", "off");
    await draw(20);
    const booked = await home.booked("sensor.water_use");
    this.test.title += `: ${booked.toFixed(1)} L for ${used.toFixed(1)} L`;
    assertNear(booked, used, 2 * LITRES_PER_TURN);
  });

  it("has the last use as an event, and today's volume", async () => {
    const { event_type, volume } = (await home.state("event.water_finished_use")).attributes;
    assert.equal(event_type, "use");
    assertNear(volume, 0.02 * LITRES_PER_TURN, 0.002);
    assert.ok(Number((await home.state("sensor.water_today")).state) >= volume);
  });

  it("shows the device's page", async function () {
    if (!process.env.SCREENSHOT) this.skip();
    await draw(5);
    const browser = await launch();
    await home.screenshot(browser, "sensor.water_use", process.env.SCREENSHOT).finally(() => browser.close());
  });

  it("shows a failed sensor as a problem, and its entities as unavailable", async () => {
    await devices.set("0x20", { present: false });
    await home.shows("binary_sensor.water_sensor_health", "on");
    await home.shows("sensor.water_flow", "unavailable");
    await home.shows("binary_sensor.water_leak", "unknown");
    assert.match((await home.state("binary_sensor.water_sensor_health")).attributes.text, /has stopped working/);
  });

  it("has logged no warning about us", () => {
    assert.deepEqual(
      home.log.match(/.*(WARNING|ERROR).*(mqtt|rm3100|sensor\.).*/gi)?.filter((line) => !BROKER_RESTART.test(line)) ??
        [],
      [],
    );
  });
});
