const assert = require("node:assert/strict");
const { execFileSync } = require("node:child_process");
const { loadAddon } = require("../../../dist/lib/bus/addon");
const { assertRefused, deploy, undeploy } = require("../../support/flow");
const { until } = require("../../support/tools");
const { useDevices } = require("../../support/use-devices");

describe("a sensor that cannot be reached", () => {
  const devices = useDevices();
  afterEach(undeploy);

  const cases = {
    "a missing I2C bus": [{ i2cBus: 7 }, "RM3100_NO_BUS", /i2c-7.*Enable I2C/],
    "a missing SPI bus": [{ interface: "spi", spiBus: 4 }, "RM3100_NO_BUS", /spidev4.0.*Enable SPI/],
    "a lack of permission": [{ i2cBus: 2 }, "RM3100_PERMISSION", /i2c group/],
    "a kernel driver on the address": [{ i2cBus: 3 }, "RM3100_BUSY", /kernel driver/],
    "a missing chip": [{ i2cAddress: "0x22" }, "RM3100_NO_DEVICE", /SA0 and SA1.*0x22/],
  };
  for (const [name, [sensor, code, text]] of Object.entries(cases)) {
    it(`names the cure for ${name}`, () => assertRefused(sensor, { type: "measure" }, code, text));
  }

  for (const floating of [0x00, 0xff]) {
    it(`never takes an SPI line that floats at ${floating} for a reading`, async () => {
      await devices.set("spi", { present: false, floating });
      await assertRefused({ interface: "spi" }, { type: "measure" }, "RM3100_NO_DEVICE", /chip select/);
    });
  }

  it("is never clocked above 1 MHz on SPI (ArduPilot 26747)", async () => {
    await assertRefused(
      { interface: "spi", spiSpeed: 2e6 },
      { type: "measure" },
      "RM3100_SETTINGS",
      /spiSpeed.*1000000/,
    );
    const program = `const { openSpi, Rm3100 } = require(${JSON.stringify(require.resolve("../../.."))});
      const driver = new Rm3100(openSpi({ bus: 0, chipSelect: 0, mode: 0, speedHz: 8e6 }));
      driver.prepare(driver.settings);
      process.stdout.write(String(driver.revid));`;
    assert.equal(String(execFileSync(process.execPath, ["-e", program])), "34");
  });

  it("refuses a second config node on one chip, and leaves the first running", async () => {
    const { m, n } = await deploy(
      { name: "First" },
      { twin: { type: "config" }, m: { type: "measure" }, n: { type: "measure", sensor: "twin" } },
    );
    assert.match((await until(() => n.errors[0])).message, /RM3100_BUSY.*0x20.*"First"/);
    await m.take(3);
    assert.deepEqual([n.all, m.errors], [[], []]);
  });

  it("names the cure for an addon that does not load", () => {
    assert.throws(() => loadAddon("no-such-addon"), {
      code: "RM3100_NO_DRIVER",
      message: /npm install no-such-addon.*npm install-scripts approve no-such-addon.*npm rebuild/,
    });
  });
});
