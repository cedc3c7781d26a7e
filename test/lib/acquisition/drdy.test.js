const assert = require("node:assert/strict");
const { deploy, undeploy } = require("../../support/flow");
const { assertNear, until } = require("../../support/tools");
const { useDevices } = require("../../support/use-devices");

describe("the DRDY pin", () => {
  const devices = useDevices();
  const start = (sensor) => deploy({ drdyLine: 17, ...sensor }, { m: { type: "measure" } });
  afterEach(undeploy);

  it("stamps samples with the edge's time, and spares the STATUS reads, on a chip found by its label", async () => {
    await devices.set("0x20", { timerSpeed: 1.07 });
    const { m } = await start({ rate: 18, drdyChip: "pinctrl-rp1" });
    await m.take(4);
    const before = await devices.set("0x20");
    const messages = await m.take(30);
    const after = await devices.set("0x20");
    assert.ok((after.transfers - before.transfers) / (after.fresh - before.fresh) < 1.3);
    messages.slice(1).forEach(({ timestamp, rm3100 }, at) => {
      if (rm3100.lost === 0 && messages[at].rm3100.lost === 0)
        assertNear(timestamp - messages[at].timestamp, 1000 / 18.75 / 1.07, 0.002);
    });
  });

  it("does not stall on missed edges", async () => {
    await devices.set("0x20", { missEdgeEvery: 5 });
    const flow = await start();
    await flow.m.take(40);
    assert.deepEqual([flow.m.errors, flow.warnings(), (await devices.set("0x20")).stale], [[], [], 0]);
  });

  const useless = {
    "is on a chip that does not exist": [{ drdyChip: "gpiochip9" }, /cannot be opened/],
    "is on a label that no chip has": [
      { drdyChip: "pinctrl-none" },
      /no GPIO chip has that label; there are: other, pinctrl-rp1/,
    ],
    "does not exist": [{ drdyLine: 99 }, /cannot be opened \(EINVAL/],
    "never fires": [{ drdyLine: 4 }, /does not fire/],
  };
  for (const [name, [sensor, warning]] of Object.entries(useless)) {
    it(`gives one warning and polls STATUS when it ${name}`, async () => {
      const flow = await start(sensor);
      await until(() => flow.warnings().length);
      assertNear((await flow.m.take(10))[9].payload.z, 45, 0.007);
      assert.equal(flow.warnings().length, 1);
      assert.match(flow.warnings()[0], warning);
    });
  }
});
