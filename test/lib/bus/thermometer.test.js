const assert = require("node:assert/strict");
const path = require("node:path");
const { detect } = require("../../../dist/lib/sensor/detection");
const { Registry } = require("../../../dist/lib/sensor/sources/registry");
const { assertRefused, deploy, undeploy } = require("../../support/flow");
const { tempFolder, until } = require("../../support/tools");
const { useDevices } = require("../../support/use-devices");

describe("the thermometer", () => {
  const devices = useDevices();
  const usbPort = path.join(tempFolder(), "ttyACM0");
  afterEach(undeploy);

  for (const sensor of [
    { interface: "i2c", humFilter: true },
    { interface: "usb", usbPort },
  ]) {
    it(`is read below zero on ${sensor.interface}, through every kind of mean, and its failure costs only itself`, async () => {
      await devices.set("usb", { port: usbPort });
      await devices.set("0x1f", { celsius: -3.25 });
      const measure = (settings) => ({ type: "measure", ...settings });
      const nodes = { m: measure({ average: 3, interval: 0.2, batch: 2 }), t: measure({ mode: "trigger" }) };
      const { m, t, warnings } = await deploy({ ...sensor, thermometerAddress: "0x1F" }, nodes);
      assert.deepEqual(
        (await m.take(2))[1].payload.map(({ temperature }) => temperature),
        [-3.25, -3.25],
      );
      assert.equal((await t.ask({})).payload.temperature, -3.25);
      await devices.set("0x1f", { celsius: null });
      await until(() => !("temperature" in m.all.at(-1).payload[0]));
      assert.deepEqual([warnings().filter((text) => /thermometer/.test(text)).length, m.errors], [1, []]);
    });
  }

  it("is found by Detect", async () => {
    await devices.set("0x1f", { celsius: 20 });
    assert.equal((await detect(new Registry(), 1)).i2c[0].thermometer, 0x1f);
  });

  it("must have an MCP9808's address", () =>
    assertRefused(
      { thermometerAddress: "0x20" },
      { type: "measure" },
      "RM3100_SETTINGS",
      /thermometerAddress must be 0x18 to 0x1F/,
    ));
});
