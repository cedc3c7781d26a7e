const assert = require("node:assert/strict");
const { deploy, undeploy } = require("../../support/flow");
const { EARTH } = require("../../support/recordings");
const { acquisitionProcesses, assertNear, sleep, sum, until } = require("../../support/tools");
const { useDevices } = require("../../support/use-devices");

/** Not the chip's own default, so that a silent reset would change the scale. */
const GAINS = { cycleCountX: 100, cycleCountY: 100, cycleCountZ: 100 };
const NODES = {
  m: { type: "measure" },
  t: { type: "measure", mode: "trigger" },
  a: { type: "alarm", magnitudeLow: 45, magnitudeHigh: 55 },
};

function assertAllRight({ m, t, a }) {
  for (const { payload } of [...m.all, ...t.all]) assertNear(payload, EARTH, 0.014);
  assert.deepEqual(a.out[0], []);
}

for (const [chip, connection] of [
  ["0x20", {}],
  ["spi", { interface: "spi", drdyLine: 27 }],
]) {
  describe(`faults on ${connection.interface ?? "i2c"}`, () => {
    const devices = useDevices();
    const start = (nodes = NODES) => deploy({ ...connection, ...GAINS }, nodes);
    afterEach(undeploy);

    const outages = {
      "a loose wire (Node-RED 1935)": [{ present: false }, { present: true }, "RM3100_NO_DEVICE"],
      "DRDY that stops rising (Paparazzi 2781)": [{ mute: true }, { mute: false }, "RM3100_TIMEOUT"],
      "a transfer that hangs": [{ hang: true }, { hang: false }, "RM3100_TIMEOUT"],
    };
    for (const [name, [fault, cure, code]] of Object.entries(outages)) {
      it(`announces ${name} once, fails triggers meanwhile, and recovers`, async () => {
        const flow = await start();
        const { m, t, a } = flow;
        await m.take(3);
        await devices.set(chip, fault);
        await until(() => m.errors.length && a.out[2].length);
        assert.equal(m.status.fill, "red");
        assert.equal((await t.ask()).code, code);
        await sleep(700);
        await devices.set(chip, cure);
        const [first] = await m.take(3);
        assert.ok(first.rm3100.lost > 10);
        assert.deepEqual(
          m.errors.map((error) => error.code),
          [code],
        );
        assert.deepEqual(
          a.out[2].map(({ alarm }) => alarm.state),
          ["fault", "recovered"],
        );
        assert.equal(flow.loggedErrors().length, 1);
        await t.ask();
        assertAllRight(flow);
      });
    }

    it("waits for a sensor that is absent at deploy", async () => {
      await devices.set(chip, { present: false });
      const flow = await start({ ...NODES, s: { type: "selftest" } });
      const { payload } = await flow.s.ask();
      assert.deepEqual([flow.s.out[1].length, payload.ok, payload.code], [1, false, "RM3100_NO_DEVICE"]);
      await devices.set(chip, { present: true });
      await flow.m.take(3);
      assertAllRight(flow);
    });

    it("sends no sample at the wrong scale after a brown-out in a stream", async () => {
      const flow = await start();
      for (let dip = 0; dip < 5; dip++) {
        await flow.m.take(3);
        await devices.set(chip, { brownout: true });
      }
      await flow.m.take(3);
      assertAllRight(flow);
      assert.match(flow.warnings().join("\n"), /^[^\n]*dip in power[^\n]*$/);
    });

    it("sends no sample at the wrong scale after a brown-out between two triggers", async () => {
      const { t } = await start({ t: NODES.t });
      await t.ask();
      await devices.set(chip, { brownout: true });
      assertNear((await t.ask()).payload, EARTH, 0.014);
    });

    it("rides out occasional failed transfers", async () => {
      await devices.set(chip, { failEvery: 7 });
      const flow = await start();
      await flow.m.take(30);
      assert.deepEqual([flow.m.errors, flow.a.all], [[], []]);
      assertAllRight(flow);
    });

    it("starts the acquisition process again when it is killed", async () => {
      const flow = await start();
      await flow.m.take(3);
      process.kill(acquisitionProcesses()[0], "SIGKILL");
      await until(() => flow.a.out[2].length === 2);
      await flow.m.take(3);
      assertAllRight(flow);
    });

    it("drops and counts impossible spikes, while a real magnet reads and alarms (Paparazzi 3522)", async () => {
      const flow = await start();
      await flow.m.take(3);
      await devices.set(chip, { spikes: 2 });
      await flow.m.take(6);
      assert.ok(sum(flow.m.all.map(({ rm3100 }) => rm3100.lost)) >= 2);
      assertAllRight(flow);
      await devices.set(chip, { field: [700, -790, 45] });
      assertNear((await until(() => flow.a.out[0][0])).payload, { x: 700, y: -790 }, 0.014);
    });

    for (const coil of "xyz") {
      it(`fails the self-test on a dead ${coil} coil alone (PX4 19583)`, async () => {
        await devices.set(chip, { deadCoils: coil, strict: true });
        const { s } = await start({ s: { type: "selftest", onStart: true } });
        const { payload } = await until(() => s.out[1][0]);
        assert.deepEqual(payload.coils, { x: true, y: true, z: true, [coil]: false });
        assert.match(payload.text, new RegExp(`failed. The ${coil.toUpperCase()} coil.*solder`));
      });
    }
  });
}

describe("four sensors on one bus", () => {
  const devices = useDevices();
  afterEach(undeploy);

  async function start() {
    const nodes = {};
    for (const n of [0, 1, 2, 3]) {
      await devices.set(`0x2${n}`, { present: true, field: [10 * n, 1, 2] });
      nodes[`c${n}`] = { type: "config", i2cAddress: n < 2 ? `0x2${n}` : 32 + n };
      nodes[`m${n}`] = { type: "measure", sensor: `c${n}` };
    }
    const flow = await deploy({}, nodes);
    for (const n of [0, 1, 2, 3]) assertNear((await flow[`m${n}`].take(2))[0].payload.x, 10 * n, 0.007);
    return flow;
  }

  it("share one process, and go on when one is unplugged", async () => {
    const { m0, m1 } = await start();
    assert.equal(acquisitionProcesses().length, 1);
    await devices.set("0x21", { present: false });
    await until(() => m1.errors.length);
    await m0.take(10);
    assert.deepEqual(m0.errors, []);
  });

  it("go on while one's transfers hang", async () => {
    const { m0, m1, m3 } = await start();
    await devices.set("0x21", { hang: true });
    await until(() => m1.errors.length);
    await Promise.all([m0.take(10), m3.take(10)]);
    await devices.set("0x21", { hang: false });
    await m1.take(2);
  });
});
