const assert = require("node:assert/strict");
const fs = require("node:fs");
const path = require("node:path");
const { scenarioField } = require("../..");
const { example, EXAMPLES } = require("../support/examples");
const { replay, undeploy } = require("../support/flow");
const { NodeRed } = require("../support/node-red");
const { EARTH, recording, series } = require("../support/recordings");
const { Broker, Webhook } = require("../support/services");
const { assertNear, until } = require("../support/tools");

/** Their sensors are in the flow, and senders.test.js tests them. */
const ELSEWHERE = ["Serial port", "MQTT sensors"];
const OTHERS = EXAMPLES.filter((name) => !name.startsWith("Dashboard") && !ELSEWHERE.includes(name));

describe("the examples, all imported into one Node-RED", () => {
  const idOf = (name, label) => example(name).find((node) => node.name === label).id;
  const [phone, broker] = [new Webhook(), new Broker()];
  let red;

  before(async () => {
    await Promise.all([phone.start(), broker.start()]);
    // Only what a user must fill in is changed.
    const changes = {
      "rm3100-notify": { credentials: { url: `${phone.origin}/topic` } },
      "rm3100-homeassistant": { broker: "broker" },
      "mqtt-broker": { broker: "127.0.0.1", port: broker.port },
    };
    red = await new NodeRed().start();
    await red.deploy([...OTHERS.flatMap((name) => example(name, changes)), broker.node]);
    await red.call("receive", idOf("Compass and calibration", "Start"));
  });

  after(async () => {
    await red?.stop();
    await undeploy();
    await Promise.all([phone.stop(), broker.stop()]);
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

  it("are small, and hold little code", () => {
    for (const name of ["Driveway alert", "Water meter", "Aurora watch"])
      assert.ok(example(name).filter(({ x }) => x).length <= 9, name);
    const code = EXAMPLES.flatMap((name) => example(name).flatMap(({ func }) => func?.split("\n") ?? []));
    assert.ok(code.length <= 100, `${code.length} lines`);
  });

  it("Driveway alert", async () => {
    await red.seen("What it was");
    assert.deepEqual(
      phone.posts.map(({ headers, body }) => [headers.title, body]),
      [["Driveway", "Driveway: a vehicle was detected. (Simulated data.)"]],
    );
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
    const base = `rm3100/rm3100_${example("Water meter").find(({ type }) => type === "rm3100-meter").id}`;
    assertNear((await red.seen("Meter event", ({ meter }) => meter.event === "stopped")).meter.volume, 1.5, 0.02);
    await until(() => broker.published.some(({ topic, payload }) => topic === `${base}/flow` && Number(payload) > 0));
    assert.equal(broker.last(`${base}/total`), undefined, "Simulated litres are not published.");
  });

  it("raise no error", () => {
    assert.doesNotMatch(red.log, /\[error\]/);
    assert.deepEqual(
      red.debug.filter(({ to }) => ["Problem", "Failed", "Sensor fault"].includes(to)),
      [],
    );
  });

  it("MQTT and Home Assistant", async () => {
    assertNear(Number(await until(() => broker.last("rm3100/garden/z"))), EARTH.z, 0.1);
    assert.ok(JSON.parse(broker.last("homeassistant/device/garden_aurora/config")).components.k);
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
  it("takes the highest recent Kp from NOAA's feed, which is off until it is enabled", async () => {
    const flows = example("Aurora watch");
    const named = (name) => flows.find((node) => node.name === name);
    const payload = [6.33, 0].map((estimated_kp, row) => ({ time_tag: `2026-06-10T12:0${row}:00`, estimated_kp }));
    named("To reference").wires[0].push(named("Aurora alert").id);
    const red = await new NodeRed().start({ flows });
    try {
      await red.call("receive", named("To reference").id, { payload });
      const reference = { kp: 6.33, timestamp: Date.UTC(2026, 5, 10, 12, 1) };
      assert.deepEqual([named("NOAA's Kp").d, (await red.seen("Aurora alert")).payload], [true, reference]);
    } finally {
      await red.stop();
    }
  });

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

describe("the Shut-off valve example", () => {
  it("closes the valve although its broker was down, and keeps it closed through a power cut until a person resets it", async () => {
    const broker = await new Broker().start();
    await broker.stop();
    const flows = example("Shut-off valve", {
      "rm3100-meter": { maxVolume: 0.5 },
      "rm3100-valve": { grace: 0, repeatEvery: 0.5 },
      "mqtt-broker": { broker: "127.0.0.1", port: broker.port },
    });
    const red = await new NodeRed().start({ flows, settings: { mqttReconnectTime: 200 } });
    const last = () => broker.last("water/valve/set");
    try {
      await red.seen("Valve");
      await broker.start();
      await until(() => last() === "CLOSE");
      await red.powerCut(() => (broker.published.length = 0));
      await until(() => last() === "CLOSE");
      await red.call("receive", flows.find(({ name }) => name === "Reset").id);
      await until(() => broker.published.some(({ payload }) => payload === "OPEN"));
    } finally {
      await Promise.all([red.stop(), broker.stop()]);
    }
  });
});
