const assert = require("node:assert/strict");
const { deploy, undeploy } = require("../../support/flow");
const { until } = require("../../support/tools");
const { useDevices } = require("../../support/use-devices");

describe("the chip's own alarm", () => {
  const devices = useDevices();
  const alarm = { type: "alarm", engine: "chip", xLow: 10, xHigh: 30 };
  const chip = (changes) => devices.set("0x20", changes);
  const registerIs = (at, length, value) =>
    until(async () => Buffer.from((await chip()).registers).readUIntBE(at, length) === value);
  afterEach(undeploy);

  it("reads no result until the chip signals, and rests again afterwards", async () => {
    await chip({ strict: true });
    const { a } = await deploy({}, { a: alarm });
    assert.equal((await until(async () => ((await chip()).made > 15 ? chip() : false))).fresh, 0);
    await chip({ field: [40, 0, 0] });
    await until(() => a.out[0].length);
    const { missed } = await chip({ field: [20, 0, 0] });
    await until(async () => a.out[1].length && (await chip()).missed > missed + 10);
  });

  it("programs limits, hysteresis, LDM and DRDM, and again when the cycle count changes", async () => {
    const { m } = await deploy(
      {},
      { a: { ...alarm, mode: "relative", xHysteresis: 2 }, m: { type: "measure", mode: "trigger" } },
    );
    await Promise.all([
      registerIs(0x0c, 3, 750),
      registerIs(0x0f, 3, 2247),
      registerIs(0x1e, 2, 150),
      registerIs(0x01, 1, 0xf1),
    ]);
    m.send({ command: "configure", settings: { cycleCountX: 100 } });
    await Promise.all([registerIs(0x0c, 3, 383), registerIs(0x0f, 3, 1146), registerIs(0x1e, 2, 76)]);
  });

  it("tells of a sensor that dies while the chip watches alone", async () => {
    const { a } = await deploy({}, { a: alarm });
    await until(async () => (await chip()).made > 3);
    await chip({ mute: true });
    assert.equal((await until(() => a.out[2][0])).alarm.code, "RM3100_TIMEOUT");
  });

  const fallbacks = {
    "the chip lacks the registers": [{}, /no alarm registers/, { hasAlarm: false }],
    "a limit is negative": [{ xLow: -10 }, /not a positive count/],
    "the rule is on the magnitude": [{ magnitudeHigh: 60 }, /magnitude/],
    "the mode is baseline": [{ mode: "baseline" }, /baseline/],
  };
  for (const [name, [settings, reason, changes]] of Object.entries(fallbacks)) {
    it(`hands over to the host, with one warning, when ${name}`, async () => {
      await chip(changes);
      const flow = await deploy({}, { a: { ...alarm, ...settings } });
      await until(() => / µT$/.test(flow.a.status.text));
      await chip({ field: [40, -5, 45] });
      assert.equal((await until(() => flow.a.out[0][0])).alarm.engine, "host");
      assert.equal(flow.warnings().length, 1);
      assert.match(flow.warnings()[0], reason);
    });
  }

  it("serves one alarm, and leaves a second to the host", async () => {
    await chip({ field: [40, 0, 0] });
    const flow = await deploy({}, { a: alarm, b: alarm });
    await until(() => flow.a.all.length && flow.b.all.length);
    assert.deepEqual([flow.a.all[0].alarm.engine, flow.b.all[0].alarm.engine], ["chip", "host"]);
    assert.match(flow.warnings().join(), /another alarm holds/);
  });
});
