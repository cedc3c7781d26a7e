const assert = require("node:assert/strict");
const { once } = require("node:events");
const fs = require("node:fs");
const net = require("node:net");
const { openTerminal } = require("../support/devices/adapter");
const { example } = require("../support/examples");
const { NodeRed } = require("../support/node-red");
const { assertNear, skip, until } = require("../support/tools");

const debugNode = (name, z) => ({ id: name, type: "debug", name, z, active: false, x: 1, y: 1, wires: [] });

describe("the examples for sensors elsewhere", () => {
  let red, broker, server;

  afterEach(async () => {
    await red?.stop();
    for (const each of [server, broker]) each?.close();
  });

  it("Serial port reads a sketch on a pseudo-terminal", async function () {
    if (process.platform !== "linux") skip(this, "it needs Linux");
    const { fd, path } = openTerminal();
    const flows = example("Serial port", { "serial-port": { serialport: path } });
    red = await new NodeRed().start({ flows, packages: ["node-red-node-serialport"] });
    await until(() => /opened at 115200/.test(red.log));
    fs.writeSync(fd, "RM3100 test\r\nREVID: 0x22\r\n");
    const timer = setInterval(
      () => fs.writeSync(fd, "Data in microTesla(uT):   X:20.10   Y:-5.20   Z:45.30\r\n".repeat(4)),
      100,
    );
    const { payload } = await red.seen("Serial field").finally(() => clearInterval(timer));
    assertNear(payload, { x: 20.1, y: -5.2, z: 45.3 }, 1e-9);
    assert.deepEqual(
      red.messages("Problem").filter(({ error }) => error.code !== "RM3100_NO_DEVICE"),
      [],
    );
  });

  it("MQTT sensors gives each sender's values, times and losses to its own sensor", async () => {
    broker = await (await import("aedes")).Aedes.createBroker();
    server = net.createServer(broker.handle).listen(0, "127.0.0.1");
    await once(server, "listening");
    const flows = example("MQTT sensors", { "mqtt-broker": { broker: "127.0.0.1", port: server.address().port } });
    const sender = flows.find(({ type, name }) => type === "rm3100-measure" && name === "Sender: gate");
    const { sensor } = flows.find(({ name }) => name === "Input: gate");
    sender.wires[0].push("sent");
    flows.push(
      { ...sender, id: "copy", sensor, batch: 1, wires: [["got"]] },
      debugNode("sent", sender.z),
      debugNode("got", sender.z),
    );
    red = await new NodeRed().start({ flows });
    assert.match(
      (await red.seen("Station alert", ({ alarm }) => alarm.state === "cleared")).payload,
      /^Gate: something passed/,
    );
    assert.ok(red.messages("Station alert").every(({ topic }) => topic === "Gate"));

    const got = red.messages("got").map(({ payload, timestamp }) => ({ ...payload, timestamp }));
    const sent = red
      .messages("sent")
      .flatMap(({ payload }) => payload)
      .filter(({ timestamp }) => timestamp >= got[0].timestamp);
    assert.deepEqual(got, sent.slice(0, got.length));
    const next = { payload: got.at(-1), timestamp: 0, rm3100: { lost: 7 } };
    next.payload = [{ ...next.payload, timestamp: 1.7e12 }];
    broker.publish({ topic: "rm3100/stations/gate", payload: JSON.stringify(next) }, () => undefined);
    assert.equal((await red.seen("got", ({ timestamp }) => timestamp === 1.7e12)).rm3100.lost, 7);
  });
});
