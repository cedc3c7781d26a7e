const assert = require("node:assert/strict");
const { deploy, undeploy } = require("../../support/flow");
const { NodeRed } = require("../../support/node-red");
const { example } = require("../../support/examples");
const { EARTH } = require("../../support/recordings");
const { assertNear, until } = require("../../support/tools");
const { useDevices } = require("../../support/use-devices");
const { listen, World } = require("../../support/world");

describe("an acquisition process that is slow to start", () => {
  it("does not hold up a deploy", async () => {
    const world = Object.assign(new World(), { startMs: 2500 });
    const { sensor } = world.add();
    listen(sensor);
    await world.clock.advance(400);
    let closed = false;
    sensor.close().then(() => (closed = true));
    await world.clock.advance(10);
    assert.deepEqual([closed, world.processes.size], [true, 0]);
  });

  it("is reported as that, and not as a fault of the bus", async () => {
    const world = Object.assign(new World(), { startMs: 60_000 });
    const { states } = listen(world.add().sensor);
    await world.clock.advance(16_000);
    assert.match(String(states.at(-1).error), /RM3100_NO_DRIVER.*did not start within 15 s.*load/);
  });
});

describe("an acquisition process under node --watch", () => {
  afterEach(() => {
    delete process.env.WATCH_REPORT_DEPENDENCIES;
    return undeploy();
  });

  it("sends messages that are not ours, and they are ignored", async () => {
    process.env.WATCH_REPORT_DEPENDENCIES = "1";
    const { m } = await deploy({ interface: "simulator" }, { m: { type: "measure" } });
    assertNear((await m.take(2))[1].payload, EARTH, 0.15);
  });
});

describe("two Node-REDs on one chip", () => {
  const devices = useDevices();
  const running = [];
  afterEach(() => Promise.all(running.splice(0).map((red) => red.stop())));

  async function start(sensor) {
    const flows = example("First reading", { "rm3100-config": sensor, "rm3100-measure": { interval: 0 } });
    return running[running.push(await new NodeRed().start({ flows })) - 1];
  }

  for (const name of ["i2c", "spi"]) {
    it(`take turns on ${name}: the second is busy until the first is killed`, async () => {
      const first = await start({ interface: name });
      await first.seen("Field");
      const second = await start({ interface: name, cycleCountX: 50 });
      assert.match((await second.seen("Problem")).error.message, /RM3100_BUSY.*another Node-RED/);
      const count = first.debug.length;
      await until(() => first.debug.length > count + 20);
      first.child.kill("SIGKILL");
      await second.seen("Field");
      for (const { to, msg } of [...first.debug, ...second.debug])
        if (to === "Field") assertNear(msg.payload, EARTH, 0.03);
    });
  }

  it("share a bus, each with a chip of its own", async () => {
    await devices.set("0x21", { present: true });
    for (const i2cAddress of [0x20, 0x21]) await (await start({ interface: "i2c", i2cAddress })).seen("Field");
  });
});
