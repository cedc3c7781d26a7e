const assert = require("node:assert/strict");
const { once } = require("node:events");
const fs = require("node:fs");
const http = require("node:http");
const net = require("node:net");
const path = require("node:path");
const { scenarioField } = require("../..");
const { example, EXAMPLES } = require("../support/examples");
const { replay, undeploy } = require("../support/flow");
const { NodeRed } = require("../support/node-red");
const { EARTH, recording, series } = require("../support/recordings");
const { acquisitionProcesses, assertNear, until } = require("../support/tools");

/** Their sensors are in the flow, and senders.test.js tests them. */
const ELSEWHERE = ["Serial port", "MQTT sensors"];
const OTHERS = EXAMPLES.filter((name) => !name.startsWith("Dashboard") && !ELSEWHERE.includes(name));

async function portOf(server) {
  await once(server.listen(0, "127.0.0.1"), "listening");
  return server.address().port;
}

describe("the examples, all imported into one Node-RED", () => {
  const [posts, published] = [[], []];
  const idOf = (name, label) => example(name).find((node) => node.name === label).id;
  const receiver = http.createServer((request, response) => {
    request
      .setEncoding("utf8")
      .on("data", (body) => posts.push({ method: request.method, title: request.headers.title, body }));
    // The first post meets a server that is over its limit.
    request.on("end", () => response.writeHead(posts.length === 1 ? 429 : 200).end());
  });
  let red, broker, brokerServer;

  before(async () => {
    broker = await (await import("aedes")).Aedes.createBroker();
    broker.on("publish", ({ topic, payload, retain }) => published.push({ topic, payload: String(payload), retain }));
    brokerServer = net.createServer(broker.handle);
    // Only what a user must fill in is changed.
    const changes = { "mqtt-broker": { broker: "127.0.0.1", port: await portOf(brokerServer) } };
    const flows = OTHERS.flatMap((name) => example(name, changes));
    flows.find(({ id }) => id === idOf("Driveway alert", "Your webhook address")).rules[0].to =
      `http://127.0.0.1:${await portOf(receiver)}/`;
    red = await new NodeRed().start({ flows });
    await red.call("receive", idOf("Compass and calibration", "Start"));
  });

  after(async () => {
    await red?.stop();
    await undeploy();
    for (const server of [receiver, brokerServer, broker]) server?.close();
  });

  it("share no id, use every node, and each have a comment and one simulated sensor", () => {
    const nodes = EXAMPLES.flatMap((name) => example(name));
    assert.equal(new Set(nodes.map(({ id }) => id)).size, nodes.length);
    for (const type of Object.keys(require("../../package.json")["node-red"].nodes))
      assert.ok(nodes.some((node) => node.type === type));
    for (const name of EXAMPLES.filter((each) => !ELSEWHERE.includes(each))) {
      const ofType = (type) => example(name).filter((node) => node.type === type);
      assert.deepEqual(
        [ofType("comment").length, ofType("rm3100-config").map((node) => node.interface)],
        [1, ["simulator"]],
      );
    }
  });

  it("First reading", async () => {
    assertNear((await red.seen("Field")).payload, EARTH, 0.1);
    await red.request(`rm3100/nodes/${idOf("First reading", "One reading")}/trigger`, {});
    assert.equal((await red.seen("Whole message")).rm3100.source, "simulator");
  });

  it("Daily self-test", async () => {
    assert.equal((await red.seen("Passed")).payload.text, "Tested sensor: self-test passed.");
  });

  it("Log to CSV, which replays", async () => {
    const folder = path.join(red.userDir, "rm3100");
    const name = await until(
      () => fs.existsSync(folder) && fs.readdirSync(folder).find((each) => each.startsWith("Log")),
    );
    const file = path.join(folder, name);
    await until(() => fs.readFileSync(file, "utf8").split("\n").length > 4);
    const { m } = await replay(file, { m: { type: "measure" } });
    const [time, x] = fs.readFileSync(file, "utf8").split("\n")[1].split(",");
    assertNear(m.all[0].timestamp, Date.parse(time), 1);
    assert.equal(m.all[0].payload.x, Number(x));
    assertNear(m.all[2].payload, EARTH, 0.1);
  });

  it("Absolute and relative alarms", async () => {
    assert.match((await red.seen("Raised")).payload, /z is 48.*above the limit of 48 µT/);
    assert.equal((await red.seen("Stepped")).alarm.mode, "relative");
    await red.seen("Cleared");
  });

  it("Driveway alert", async () => {
    const { method, title, body } = await until(() => posts[0]);
    assert.deepEqual([method, title], ["POST", "Driveway"]);
    assert.match(body, /^Driveway: the magnetic field changed by \d.* µT/);
    await until(() => posts.some((post) => /something passed.*largest change was [78]\.\d+ µT/.test(post.body)));
    await until(() => posts.filter((post) => post.body === body).length === 2);
    const problem = red.debug.findIndex(({ to }) => to === "Problem");
    assert.match(red.debug.splice(problem, 1)[0].msg.error.message, /not delivered \(429\)\. Trying again/);
    await red.call("receive", idOf("Driveway alert", "News only"), {
      payload: "again",
      alarm: { restored: true },
    });
    await red.call("receive", idOf("Driveway alert", "News only"), { payload: "news", alarm: {} });
    await until(() => posts.some((post) => post.body === "news"));
    assert.ok(posts.every((post) => post.body !== "again"));
  });

  it("Parking place", async () => {
    assert.equal((await red.seen("Taken")).payload, true);
  });

  it("Compass and calibration", async () => {
    await red.seen("Heading");
    await red.seen("Progress", ({ payload }) => payload.ready);
    await red.call("receive", idOf("Compass and calibration", "Finish"));
    assertNear((await red.seen("Calibration")).payload, { offset: [12, -8, 5], fieldStrength: 49.5 }, 0.3);
  });

  it("Water meter", async () => {
    const config = (name) => until(() => published.find(({ topic }) => topic.endsWith(`rm3100_water/${name}/config`)));
    const { device_class, state_class, unit_of_measurement, state_topic } = JSON.parse((await config("total")).payload);
    assert.deepEqual([device_class, state_class, unit_of_measurement], ["water", "total_increasing", "L"]);
    assertNear((await red.seen("Meter event", ({ meter }) => meter.event === "stopped")).meter.volume, 1.5, 0.02);
    await until(() => published.some(({ topic, payload }) => topic === "rm3100/water/flow" && Number(payload) > 0));
    assert.ok(!published.some(({ topic }) => topic === state_topic), "Simulated litres are not published.");
    await config("leak");
  });

  it("raise no error", () => {
    assert.doesNotMatch(red.log, /\[error\]/);
    assert.deepEqual(
      red.debug.filter(({ to }) => ["Problem", "Failed", "Sensor fault"].includes(to)),
      [],
    );
  });

  it("MQTT and Home Assistant", async () => {
    const last = (topic) => published.findLast((message) => message.topic === topic);
    const discovery = await until(() => last("homeassistant/sensor/rm3100_garden/z/config"));
    const { state_topic, availability } = JSON.parse(discovery.payload);
    const availabilityIs = (words) =>
      until(() => availability.map(({ topic }) => last(topic)?.payload).join() === words);
    assert.deepEqual([discovery.retain, state_topic], [true, "rm3100/garden/state"]);
    assertNear(JSON.parse((await until(() => last(state_topic))).payload), EARTH, 0.1);
    await availabilityIs("online,online");
    const entity = (name) => JSON.parse(last(`homeassistant/${name.replace("/", "/rm3100_garden/")}/config`).payload);
    assert.equal((await until(() => last(entity("binary_sensor/alarm").state_topic))).payload, "OFF");
    assert.equal(last(entity("binary_sensor/health").state_topic).payload, entity("binary_sensor/health").payload_off);
    await red.call("receive", idOf("MQTT and Home Assistant", "K and level"), { payload: { k: 6, level: "red" } });
    for (const name of ["sensor/k", "sensor/level"])
      assert.equal((await until(() => last(entity(name).state_topic))).payload, '{"k":6,"level":"red"}');
    if (process.platform !== "linux") return;
    published.splice(0, Infinity, last(availability[0].topic));
    process.kill(acquisitionProcesses(red.child.pid)[0], "SIGKILL");
    await until(() => published.some(({ topic, payload }) => topic === availability[1].topic && payload === "offline"));
    await availabilityIs("online,online");
    red.child.kill("SIGKILL");
    await availabilityIs("offline,online");
  });
});

describe("the Compass example", () => {
  it("reads 14° from a level sensor that has magnetic north 14° to its left", async () => {
    const flows = example("Compass and calibration", { "rm3100-config": { simScenario: "earth", simIron: false } });
    const red = await new NodeRed().start({ flows });
    try {
      assertNear((await red.seen("Heading")).payload.heading, 14.04, 0.3);
    } finally {
      await red.stop();
    }
  });
});

describe("the Aurora watch example", () => {
  it("alerts within 15 minutes of the simulator's storm, here replayed at full speed", async () => {
    const replayFile = recording(series(900, (second) => scenarioField("storm", [20, -5, 45], second)));
    const flows = example("Aurora watch", { "rm3100-config": { interface: "replay", replayFile, replaySpeed: 0 } });
    const red = await new NodeRed().start({ flows });
    try {
      assert.match((await red.seen("Aurora alert")).payload.text, /^Aurora watch: geomagnetic activity rose to/);
    } finally {
      await red.stop();
    }
  });
});
