const assert = require("node:assert/strict");
const { once } = require("node:events");
const net = require("node:net");
const { example } = require("../support/examples");
const { NodeRed } = require("../support/node-red");
const { until } = require("../support/tools");
const { useDevices } = require("../support/use-devices");

describe("the Home Assistant examples, with a broker that stops and starts", () => {
  const devices = useDevices();
  let red, broker, server, port, flows, retained;

  /** It has forgotten everything. `retained` is what has been published since, by the last part of the topic. */
  async function startBroker() {
    retained = {};
    broker = await (await import("aedes")).Aedes.createBroker();
    broker.on("publish", ({ topic, payload }) => (retained[topic.replace(/^rm3100\/\w+\//, "")] = String(payload)));
    server = net.createServer(broker.handle);
    await once(server.listen(port, "127.0.0.1"), "listening");
    port = server.address().port;
  }
  const stopBroker = () => Promise.all([broker, server].map((each) => new Promise((resolve) => each.close(resolve))));
  const send = (name, msg) => red.call("receive", flows.find((node) => node.name === name && node.z).id, msg);

  async function start(name, changes) {
    port = 0;
    await startBroker();
    flows = example(name, { "mqtt-broker": { broker: "127.0.0.1", port }, ...changes });
    red = await new NodeRed().start({ flows, settings: { mqttReconnectTime: 200 } });
    await until(() => retained.sensor === "online");
  }

  afterEach(async () => {
    await red?.stop();
    await stopBroker();
  });

  it("Water meter publishes a total only once it is set, and a leak or a fault that began in an outage", async () => {
    await devices.set("0x20", { spin: 0 });
    await start("Water meter", {
      "rm3100-config": { interface: "i2c", rate: 37 },
      "rm3100-meter": { unit: "m³", volumePerTurn: 0.001, leakAfter: 1 },
    });
    assert.deepEqual([retained.total, retained.leak], [undefined, "OFF"]);
    assert.equal(JSON.parse(retained["homeassistant/sensor/rm3100_water/flow/config"]).unit_of_measurement, "m³/h");
    await send("Water meter", { command: "set", total: 1036.1 });
    await until(() => retained.total === "1036.1");

    await stopBroker();
    await devices.set("0x20", { spin: 4 });
    await red.seen("Meter event", ({ meter }) => meter.event === "leak");
    await startBroker();
    await until(() => retained.leak === "ON" && retained.sensor === "online" && retained.total > 1036.1);

    await stopBroker();
    await devices.set("0x20", { present: false });
    await red.seen("Problem", ({ error }) => /RM3100_NO_DEVICE/.test(error.message));
    await startBroker();
    await until(() => retained.leak && retained.total);
    assert.equal(retained.sensor, "offline");
  });

  it("MQTT and Home Assistant publishes an alarm, a level and a fault that began in an outage", async () => {
    await start("MQTT and Home Assistant", {
      "rm3100-config": { interface: "i2c" },
      "rm3100-alarm": { threshold: 2 },
      "rm3100-measure": { interval: 0.2 },
    });
    await until(() => retained.alarm === "OFF");

    await stopBroker();
    await devices.set("0x20", { field: [30, -5, 45] });
    await send("K and level", { payload: { k: 6, level: "red" } });
    await startBroker();
    await until(() => retained.alarm === "ON" && retained.sensor === "online");
    assert.equal(retained.geomag, '{"k":6,"level":"red"}');

    await stopBroker();
    await devices.set("0x20", { present: false });
    await until(() => /RM3100_NO_DEVICE/.test(red.log));
    await startBroker();
    await until(() => retained.geomag);
    assert.equal(retained.sensor, "offline");
  });
});
