// The fixtures were made by the releases that their folders name. A failure here is a break for users: mend the code, not the fixture.
const assert = require("node:assert/strict");
const fs = require("node:fs");
const path = require("node:path");
const { deploy, replay, undeploy } = require("../support/flow");
const { flowsOf, NodeRed } = require("../support/node-red");
const { assertNear, tempFolder, until } = require("../support/tools");
const { useDevices } = require("../support/use-devices");
const scenes = require("./scenes");
const { servicesSee } = require("./services");

/** In seconds and in turns. */
const ESTIMATE_TOLERANCE = 0.5;

/** Objects may gain keys, and a text further sentences. Nothing else may differ, but for the last digits of arithmetic. */
function assertKept(now, released, label = "") {
  if (label.endsWith(".near")) return assertNear(now, released, ESTIMATE_TOLERANCE, label);
  if (typeof released === "string" && released.endsWith(".") && now.startsWith(`${released} `)) return;
  if (typeof released === "number") return assertNear(now, released, 1e-7, label);
  if (typeof released !== "object" || released === null) return assert.equal(now, released, `${label} is ${now}`);
  if (Array.isArray(released)) assert.equal(now?.length, released.length, `${label} has ${now?.length} entries`);
  for (const [key, value] of Object.entries(released)) assertKept(now?.[key], value, `${label}.${key}`);
}

for (const release of scenes.RELEASES) {
  describe(`what ${release} released`, () => {
    afterEach(undeploy);

    it("keeps its node types, routes and exports", () => {
      const types = Object.keys(require("../../package.json")["node-red"].nodes);
      const today = [...types, ...scenes.routes(), ...scenes.exportedNames()];
      const released = Object.values(scenes.readFixture(release, "offered.json")).flat();
      assert.deepEqual(
        released.filter((name) => !today.includes(name)),
        [],
      );
    });

    for (const [file, messages] of Object.entries(scenes.readFixture(release, "messages.json"))) {
      it(`gives the same messages for ${file}`, async () =>
        assertKept(await scenes.messagesOfFlow(release, file), messages));
    }

    it("sends its services what it did, through a deploy and a restart, and logs no error", async function () {
      this.timeout(90_000);
      const released = scenes.readFixture(release, "services.json");
      const { posts, topics, errors } = await servicesSee(release, released.topics);
      assert.deepEqual({ posts, topics, errors }, { ...released, errors: [] });
    });
  });
}

describe("the files that c16c8ce recorded", () => {
  const folder = scenes.fixture("c16c8ce", "records");
  afterEach(undeploy);

  for (const name of fs.readdirSync(folder)) {
    it(`replay whole: ${name}`, async () => {
      const { m } = await replay(path.join(folder, name), { m: { type: "measure" } });
      assertNear(
        m.all.map(({ payload }) => payload.x),
        scenes.RECORDED_XS,
        1e-6,
      );
    });
  }

  it("are continued, and nothing in them is changed", async () => {
    const copy = tempFolder();
    fs.cpSync(folder, copy, { recursive: true });
    await scenes.recordRows(copy, scenes.RECORDED_XS.length);
    assert.deepEqual(fs.readdirSync(copy), fs.readdirSync(folder));
    for (const name of fs.readdirSync(folder)) {
      const [released, now] = [folder, copy].map((each) => fs.readFileSync(path.join(each, name), "latin1"));
      assert.ok(now.startsWith(released));
      assert.equal(now.slice(released.length).split("\n").length - 1, scenes.RECORDED_XS.length);
    }
  });
});

for (const release of ["b2fdf43", "c16c8ce", "a67a43e"])
  describe(`a state file that ${release} wrote`, () => {
    let red;
    before(async () => {
      red = await new NodeRed().start();
      await red.powerCut(() => {
        fs.copyFileSync(scenes.fixture(release, "rm3100-state.json"), path.join(red.userDir, "rm3100-state.json"));
        fs.writeFileSync(path.join(red.userDir, "flows.json"), JSON.stringify(scenes.flowsWithState()));
      });
    });
    after(() => red.stop());

    it("gives the meter its total, and a pattern that counts the first fraction of a turn", async () => {
      const first = (await red.seen("water", ({ meter }) => !meter)).payload;
      assertNear(first.total, 123456, 0.01);
      const started = await red.seen("water", ({ meter }) => meter?.event === "started");
      assertNear(started.payload.total - first.total, 0.6, 0.6);
    });

    it("keeps a latch", async () => {
      assertKept((await red.seen("latch")).alarm, { state: "raised", restored: true });
    });

    it("keeps a learned background, and clears when the car has gone", async () => {
      await red.seen("car", ({ alarm }) => alarm.state === "cleared");
    });

    it("keeps a calibration", async () => {
      assertNear((await red.seen("calibrated")).payload.magnitude, 40, 0.01);
    });

    it("does not count the dial's total as use", async () => {
      const report = flowsOf({}, { r: { type: "report", source: "water" } }).filter(({ id }) => /^(to-)?r$/.test(id));
      await red.deploy([...scenes.flowsWithState(), ...report], "nodes");
      assert.ok((await red.seen("r")).payload.counted < 1000);
    });

    it("raises no error", () => assert.deepEqual(red.messages("errors"), []));
  });

describe("what is released", () => {
  const release = scenes.FIRST_RELEASE;
  const everyProperty = scenes.readFixture(release, "every-property.json");
  const dayFile = "tst20240513vmin-replay.min";
  const devices = useDevices();
  afterEach(undeploy);

  for (const [name, messages] of Object.entries(scenes.readFixture(release, "baseline.json"))) {
    it(`gives the same messages for a numeric threshold: ${name}`, async () =>
      assertKept(await scenes.baselineMessages(scenes.BASELINE_CASES[name]), messages));
  }

  for (const [name, chip] of Object.entries({ i2c: "0x21", spi: "spi" })) {
    it(`sets up a chip on ${name} as the saved properties say`, async () => {
      await devices.set(chip, { present: true });
      const sensor = { ...everyProperty.find(({ type }) => type === "rm3100-config"), id: "sensor", interface: name };
      const { m } = await deploy(sensor, { m: { type: "measure" } });
      assert.deepEqual((await m.take(1))[0].rm3100.raw, { x: 764, y: -283, z: 4197 });
      assert.deepEqual((await devices.set(chip)).registers.slice(4, 10), [0, 100, 0, 150, 0, 250]);
    });
  }

  it("fits the same calibration, and applies a saved one as an object or as text", async () => {
    const { calibration, readings } = scenes.readFixture(release, "calibration.json");
    assertKept(await scenes.calibration(), calibration);
    for (const saved of [calibration, JSON.stringify(calibration)])
      assertKept(await scenes.readingsWith(saved), readings);
  });

  it("replays a day file whole", async () => {
    const read = async (file) => (await replay(file, { g: { type: "geomag" } })).g.out[0].map(({ payload }) => payload);
    const minutes = await read(scenes.fixture(release, "log", dayFile));
    assert.equal(minutes.length, 20);
    assert.deepEqual(minutes, await read(scenes.storm(20)));
  });

  it("continues a day file, and changes nothing that is in it", async () => {
    const file = path.join(tempFolder(), dayFile);
    const released = fs.readFileSync(scenes.fixture(release, "log", dayFile), "latin1");
    fs.writeFileSync(file, released, "latin1");
    const { g } = await scenes.logStorm(path.dirname(file), 5, 20);
    const text = fs.readFileSync(file, "latin1");
    assert.deepEqual([g.errors, text.slice(0, released.length)], [[], released]);
    assert.match(text.slice(released.length), /^(2024-05-13 22:2[0-4]:00.{51}\n){5}$/);
  });

  it("keeps the commands of each node", async () => {
    const flow = await deploy(
      { interface: "simulator" },
      { m: { type: "measure", mode: "trigger" }, a: { type: "alarm", zHigh: 100 }, c: { type: "calibrate" } },
    );
    flow.m.send({ command: "configure", settings: { simField: [1, 2, 3] } });
    flow.m.send({ command: "start" });
    assertNear((await flow.m.take(2))[1].payload, { x: 1, y: 2, z: 3 }, 0.15);
    flow.m.send({ command: "stop" });
    await until(() => flow.m.status.text === "stopped");
    assert.equal(
      (await flow.a.ask({ command: "configure", settings: { zHigh: 1, latch: true } })).alarm.state,
      "raised",
    );
    assert.equal((await flow.a.ask({ command: "reset" })).alarm.state, "cleared");
    assert.ok((await flow.c.ask({ command: "start" })).payload.readings > 0);
    flow.c.send({ command: "cancel" });
    flow.c.send({ command: "finish" });
    assert.match((await until(() => flow.c.errors[0])).message, /Nothing is being collected/);
  });
});
