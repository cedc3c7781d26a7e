// The Home Assistant node, against a broker that stops and starts.
const assert = require("node:assert/strict");
const { flowsOf, NodeRed } = require("./node-red");
const { Broker } = require("./services");
const { sleep, until } = require("./tools");

/** Adds the tests to the calling suite. `optionsOf` gives the options of the Node-RED to run them in. */
function addHomeAssistantTests(devices, optionsOf = () => ({})) {
  const broker = new Broker();
  const device = (source, more) => ({ type: "homeassistant", source, broker: "broker", deviceId: source, ...more });
  const NODES = {
    water: { type: "meter", name: "Water", unit: "m³", volumePerTurn: 0.001, leakAfter: 1 },
    gate: { type: "alarm", mode: "baseline", threshold: 2, settleAfter: "auto" },
    latch: { type: "alarm", zHigh: 50, latch: true },
    ...Object.fromEntries(["water", "gate", "latch"].map((id) => [`ha-${id}`, device(id)])),
  };
  const flowsWith = (more) => [...flowsOf({}, { ...NODES, ...more }), broker.node];
  const shows = (key, payload) => until(() => broker.last(`rm3100/${key}`) === payload);
  const componentsOf = (id) => JSON.parse(broker.last(`homeassistant/device/${id}/config`)).components;
  let red;

  before(async () => {
    await broker.start();
    red = await new NodeRed().start({ ...optionsOf(), settings: { mqttReconnectTime: 200 } });
  });
  beforeEach(async () => {
    await devices.set("0x20", { present: true, spin: 0, field: [20, -5, 45] });
    await red.deploy([]);
    broker.published.length = red.debug.length = 0;
    await red.deploy(flowsWith({}));
    await shows("latch/availability", "online");
  });
  after(async () => {
    await red?.stop();
    await broker.stop();
  });

  it("publishes a total only once it is set, and setting it or changing its unit is no use", async () => {
    await shows("water/leak", "OFF");
    const { total, use, flow } = componentsOf("water");
    assert.deepEqual(
      [broker.last("rm3100/water/total"), total.state_class, use.state_class, flow.unit_of_measurement],
      [undefined, undefined, "total_increasing", "m³/h"],
    );
    for (const value of [99_999, 1036.1]) {
      await red.call("receive", "water", { command: "set", total: value });
      await shows("water/total", String(value));
    }
    await red.deploy(flowsWith({ water: { ...NODES.water, unit: "L", volumePerTurn: 1 } }));
    await shows("water/total", "1036100");
    const uses = broker.published.filter(({ topic }) => topic === use.state_topic).map(({ payload }) => payload);
    assert.deepEqual([[...new Set(uses)], componentsOf("water").use], [["0"], use]);
  });

  it("has a switch for away mode, and the reason of a leak", async () => {
    await broker.publish("rm3100/water/away/set", "ON");
    await shows("water/away", "ON");
    await devices.set("0x20", { spin: 4 });
    await shows("water/reason", "away");
    await broker.publish("rm3100/water/away/set", "OFF");
    await shows("water/away", "OFF");
  });

  it("has a switch for the snooze, with its end", async () => {
    await broker.publish("rm3100/water/snoozed/set", "ON");
    await shows("water/snoozed", "ON");
    const endMs = await until(() => Date.parse(broker.last("rm3100/water/snooze_end")));
    assert.equal(Math.round((endMs - Date.now()) / 3_600_000), 3);
    await broker.publish("rm3100/water/snoozed/set", "OFF");
    await shows("water/snooze_end", "None");
  });

  it("publishes each finished use, and today's volume", async () => {
    await devices.set("0x20", { spin: 4 });
    await shows("water/leak", "ON");
    await devices.set("0x20", { spin: 0 });
    const { event_type, volume } = JSON.parse(await until(() => broker.last("rm3100/water/finished_use")));
    assert.deepEqual([event_type, volume > 0], ["leak", true]);
    await until(() => Number(broker.last("rm3100/water/today")) >= 0.99 * volume);
  });

  it("lowers the total only if the same value is entered twice", async () => {
    const enter = (value) => broker.publish("rm3100/water/set_total/set", value);
    await enter("5000000");
    await shows("water/total", "5000000");
    for (const value of ["4000", "", "300"]) await enter(value);
    await sleep(300);
    assert.equal(broker.last("rm3100/water/total"), "5000000");
    await enter("300");
    await shows("water/total", "300");
    assert.equal(componentsOf("water").set_total.enabled_by_default, false);
  });

  it("goes on from the Use that the broker has kept, if its own is lower", async () => {
    await broker.publish("rm3100/restored/use/highest", JSON.stringify({ use: 9000, meterId: "water" }), true);
    await red.deploy(flowsWith({ copy: device("water", { deviceId: "restored" }) }));
    await until(() => broker.last("rm3100/restored/use"));
    assert.equal(broker.published.find(({ topic }) => topic === "rm3100/restored/use").payload, "9000");
  });

  it("removes the Vehicle event when a driveway becomes a parking place", async () => {
    await red.deploy(flowsWith({ gate: { ...NODES.gate, settleAfter: "never" } }));
    await until(() => componentsOf("gate").alarm.name === "Occupancy");
    assert.deepEqual(componentsOf("gate").vehicle, { platform: "event" });
  });

  it("takes gas from its meter, and its controls' availability from the broker node's will", async () => {
    const messages = {
      birthTopic: "red",
      birthPayload: "up",
      birthRetain: "true",
      willTopic: "red",
      willPayload: "down",
      willRetain: "true",
    };
    const flows = flowsWith({
      water: { ...NODES.water, medium: "gas" },
      "ha-water": device("water", { medium: "meter" }),
    });
    await red.deploy(flows.map((node) => (node.id === "broker" ? { ...node, ...messages } : node)));
    await until(() => componentsOf("water").leak.device_class === "gas");
    assert.deepEqual(componentsOf("water").away.availability[1], {
      topic: "red",
      payload_available: "up",
      payload_not_available: "down",
    });
  });

  it("shows no problem during a deploy", async () => {
    await red.deploy(flowsWith({}));
    const count = broker.published.length;
    await until(() => broker.published.slice(count).some(({ topic }) => topic === "rm3100/water/health"));
    const bad = broker.published.filter(
      ({ topic, payload }) => payload === "offline" || (/health/.test(topic) && payload === "ON"),
    );
    assert.deepEqual(bad, []);
  });

  it("publishes a leak and a fault that began while the broker was away", async () => {
    await broker.stop();
    await devices.set("0x20", { spin: 4 });
    await red.seen("water", ({ meter }) => meter?.event === "leak");
    await broker.start();
    await shows("water/leak", "ON");
    await broker.stop();
    await devices.set("0x20", { present: false });
    await red.seen("water", ({ meter }) => meter?.event === "fault");
    await broker.start();
    await Promise.all([shows("water/availability", "offline"), shows("water/health", "ON")]);
    const { health, leak } = componentsOf("water");
    assert.deepEqual(
      [health.availability_topic, leak.availability_topic, broker.last(leak.state_topic)],
      [undefined, undefined, "ON"],
    );
    assert.match(JSON.parse(broker.last(health.json_attributes_topic)).text, /^Water: the sensor has stopped working/);
    assert.match(JSON.parse(broker.last(leak.json_attributes_topic)).text, /^Water: possible leak/);
  });

  it("announces itself again when Home Assistant starts", async () => {
    await sleep(300);
    broker.published.length = 0;
    await broker.publish("homeassistant/status", "online");
    await until(() => broker.last("homeassistant/device/gate/config"));
    assert.equal(componentsOf("gate").alarm.device_class, "motion");
  });

  it("sends a vehicle's event, and obeys a button, but not a retained one", async () => {
    await devices.set("0x20", { field: [20, -5, 60] });
    await shows("latch/alarm", "ON");
    assert.equal(JSON.parse(await until(() => broker.last("rm3100/gate/vehicle"))).event_type, "stayed");
    await devices.set("0x20", { field: [20, -5, 45] });
    await red.deploy([]);
    await broker.publish("rm3100/latch/reset/set", "PRESS", true);
    await red.deploy(flowsWith({}));
    await sleep(1500);
    assert.equal(broker.last("rm3100/latch/alarm"), "ON");
    await broker.publish("rm3100/latch/reset/set", "PRESS");
    await shows("latch/alarm", "OFF");
    await broker.publish("rm3100/latch/reset/set", "", true);
  });

  it("publishes a vehicle that passed while the broker was away, once Home Assistant is back", async () => {
    await sleep(1000);
    await broker.stop();
    red.debug.length = 0;
    await devices.set("0x20", { field: [20, 15, 45] });
    await red.seen("gate", ({ alarm }) => alarm.state === "cleared");
    await broker.start();
    await shows("gate/availability", "online");
    assert.equal(broker.last("rm3100/gate/vehicle"), undefined);
    await broker.publish("homeassistant/status", "online");
    await until(() => broker.last("rm3100/gate/vehicle"));
  });

  it("goes on publishing after it is moved into a subflow with a Modified Nodes deploy", async () => {
    const flows = [...flowsOf({}, { water: NODES.water, "ha-water": NODES["ha-water"] }), broker.node];
    await red.deploy(flows);
    await sleep(1000);
    const subflow = { id: "sub", type: "subflow", name: "Home", in: [], out: [] };
    const instance = { id: "instance", type: "subflow:sub", z: "page", x: 1, y: 1, wires: [] };
    await red.deploy(
      [...flows.map((node) => (node.id === "ha-water" ? { ...node, z: "sub" } : node)), subflow, instance],
      "nodes",
    );
    await sleep(1000);
    for (const payload of ["ON", "OFF"]) {
      await broker.publish("rm3100/water/away/set", payload);
      await shows("water/away", payload);
    }
    assert.equal(broker.last("rm3100/water/running"), "online");
  });

  it("refuses a second node for one device, and waits in silence without a broker", async () => {
    const flows = flowsWith({ twin: device("latch", { deviceId: "gate" }), idle: device("gate", { broker: "" }) });
    // The copy comes first in the flows.
    await red.deploy(flows.toSorted((a, b) => Number(b.id === "twin") - Number(a.id === "twin")));
    await red.seen("status", ({ status }) => status.text === "choose a broker");
    await red.seen("errors");
    assert.deepEqual(
      red.messages("errors").map(({ error }) => [error.source.id, /Another node publishes/.test(error.message)]),
      [["twin", true]],
    );
  });

  // This test is last, since it stops Node-RED.
  it("makes its controls unavailable when Node-RED is shut down", async () => {
    await shows("water/running", "online");
    await red.stop();
    await shows("water/running", "offline");
  });
}

module.exports = { addHomeAssistantTests };
