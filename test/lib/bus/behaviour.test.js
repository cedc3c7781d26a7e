// One suite for every way to reach a chip. I2C and SPI go through the real addons.
const assert = require("node:assert/strict");
const { deploy, undeploy } = require("../../support/flow");
const { EARTH } = require("../../support/recordings");
const { assertNear, sum, tempFolder, until } = require("../../support/tools");
const { useDevices } = require("../../support/use-devices");

const CONNECTIONS = {
  "the simulator": { interface: "simulator" },
  "I2C, with no read flag (Zephyr 117395)": { interface: "i2c" },
  "I2C with the DRDY pin": { interface: "i2c", drdyLine: 17 },
  "SPI mode 0, with the read flag (Zephyr 116093)": { interface: "spi" },
  "SPI mode 3 with the DRDY pin": { interface: "spi", spiMode: "3", drdyLine: "27" },
  "the USB adapter, over a pseudo-terminal": { interface: "usb", usbPort: `${tempFolder()}/tty` },
};

for (const [title, connection] of Object.entries(CONNECTIONS)) {
  describe(`a sensor on ${title}`, () => {
    const devices = connection.interface === "simulator" ? undefined : useDevices();
    const chipName = connection.interface === "spi" ? "spi" : "0x20";
    /** The simulator has noise. The chips behind the device files have only rounding. */
    const tolerance = devices ? 0.026 : 0.2;
    const start = (nodes, sensor) => deploy({ ...connection, ...sensor }, nodes);
    const setField = (flow, field) =>
      devices ? devices.set(chipName, { field }) : flow.m.send({ command: "configure", settings: { simField: field } });

    if (connection.usbPort) beforeEach(() => devices.set("usb", { port: connection.usbPort }));
    afterEach(async () => {
      await undeploy();
      if (!devices) return;
      const { mode, rejected, stale, stoppedByAccess } = await devices.set(chipName);
      assert.deepEqual(
        { mode, rejected, stale, stoppedByAccess },
        { mode: "idle", rejected: 0, stale: 0, stoppedByAccess: 0 },
      );
    });

    it("streams µT to any number of nodes", async () => {
      const flow = await start({ m: { type: "measure" }, n: { type: "measure", topic: "own" } }, { name: "Garden" });
      const messages = await flow.m.take(5);
      for (const { topic, payload, timestamp, rm3100 } of messages) {
        assert.deepEqual([topic, Object.keys(payload)], ["Garden", ["x", "y", "z", "magnitude"]]);
        assertNear(payload, { ...EARTH, magnitude: 49.497 }, tolerance);
        assertNear(timestamp, Date.now(), 20_000);
        assertNear(rm3100.raw, { x: 1498.4, y: -374.6, z: 3371.4 }, 75 * tolerance);
        assert.deepEqual(
          [rm3100.sensor, rm3100.source, rm3100.samples, rm3100.flags],
          ["Garden", connection.interface, 1, []],
        );
      }
      assert.equal(
        messages[4].rm3100.seq - messages[0].rm3100.seq,
        4 + sum(messages.slice(1).map(({ rm3100 }) => rm3100.lost)),
      );
      assert.deepEqual([flow.n.all[0].topic, flow.n.all[0].payload], ["own", messages[0].payload]);
      await until(() => (devices ? /^49\.\d\d µT$/ : /^sim 49\.\d\d µT$/).test(flow.m.status.text));
      assert.deepEqual(flow.warnings(), []);
    });

    it("answers a trigger with a later sample, and keeps the message's other properties", async () => {
      const { m } = await start(
        { m: { type: "measure", mode: "trigger", average: 4 } },
        { axes: "xz", cycleCountX: 50, cycleCountZ: 333 },
      );
      const askedAt = Date.now();
      const answer = await m.ask({ payload: "go", ticket: 7 });
      assert.deepEqual(
        [answer.ticket, answer.rm3100.samples, Object.keys(answer.payload)],
        [7, 4, ["x", "z", "magnitude"]],
      );
      assertNear(answer.payload, { x: 20, z: 45 }, tolerance);
      assert.ok(answer.timestamp >= askedAt);
    });

    it("answers a trigger during the slowest stream", async () => {
      const { m, t } = await start(
        { m: { type: "measure" }, t: { type: "measure", mode: "trigger" } },
        { rate: 0.075 },
      );
      assertNear((await t.ask()).payload, EARTH, tolerance);
      assertNear((await t.ask()).payload, EARTH, tolerance);
      assert.ok(m.all.length <= 2);
      if (devices) await until(async () => (await devices.set(chipName)).mode === "continuous");
    });

    it("scales every sample with its own cycle count's gain (Zephyr 100405)", async () => {
      const { m } = await start({ m: { type: "measure" } }, { rate: 150 });
      for (const count of [50, 400, 100, 200]) {
        m.send({ command: "configure", settings: { cycleCountX: count, cycleCountY: count } });
        await until(() => Math.abs(m.all.at(-1)?.rm3100.raw.x / 20 - (0.3671 * count + 1.5)) < 1);
      }
      for (const { payload } of m.all) assertNear(payload, EARTH, tolerance);
    });

    it("stops and starts on command", async () => {
      const { m } = await start({ m: { type: "measure" } });
      await m.take(2);
      m.send({ command: "stop" });
      await until(
        async () => m.status.text === "stopped" && (!devices || (await devices.set(chipName)).mode === "idle"),
      );
      m.send({ command: "start" });
      assert.equal((await m.take(1))[0].rm3100.lost, 0);
    });

    it("flags a field past the linear range, and one past the whole range", async () => {
      const flow = await start({ m: { type: "measure" } });
      for (const [x, flags] of [
        [-250, "nonlinear"],
        [900, "nonlinear,saturated"],
      ]) {
        await setField(flow, [x, 0, 0]);
        await until(() => String(flow.m.all.at(-1)?.rm3100.flags) === flags);
      }
    });

    it("passes a self-test during a stream, which goes on without a false sample or alarm", async () => {
      const nodes = {
        m: { type: "measure" },
        s: { type: "selftest" },
        a: { type: "alarm", magnitudeLow: 49, magnitudeHigh: 50 },
      };
      const { m, s, a } = await start(nodes, { rate: 150 });
      await m.take(3);
      const { payload } = await s.ask();
      assert.deepEqual(
        [s.out[0].length, payload.ok, payload.coils, payload.revid],
        [1, true, { x: true, y: true, z: true }, 0x22],
      );
      assert.deepEqual([payload.problems, payload.plausible, payload.handshake.modeCollision], [[], true, false]);
      await m.take(3);
      assert.ok(sum(m.all.map(({ rm3100 }) => rm3100.lost)) >= 1);
      for (const message of m.all) assertNear(message.payload, EARTH, tolerance);
      assert.deepEqual(a.all, []);
    });

    for (const engine of ["host", "chip"]) {
      it(`raises and clears an alarm with the ${engine} engine`, async () => {
        const flow = await start({
          m: { type: "measure", mode: "trigger" },
          a: { type: "alarm", xLow: 10, xHigh: 30, engine },
        });
        await flow.m.ask();
        await setField(flow, [35, -5, 45]);
        const { alarm, payload } = await until(() => flow.a.out[0][0]);
        assert.deepEqual(
          [alarm.state, alarm.engine, alarm.breaches],
          ["raised", engine, [{ axis: "x", value: payload.x, limit: 30, side: "high" }]],
        );
        await setField(flow, [20, -5, 45]);
        await until(() => flow.a.out[1][0]);
        assert.deepEqual([flow.a.all.length, flow.warnings()], [2, []]);
      });
    }
  });
}
