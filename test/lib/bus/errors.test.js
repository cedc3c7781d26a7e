const assert = require("node:assert/strict");
const { execFileSync } = require("node:child_process");
const fs = require("node:fs");
const { addonError, loadAddon } = require("../../../dist/lib/bus/addon");
const { deviceError } = require("../../../dist/lib/bus/device-errors");
const { assertRefused, deploy, undeploy } = require("../../support/flow");
const { acquisitionProcesses, sleep, until } = require("../../support/tools");
const { useDevices } = require("../../support/use-devices");

describe("a sensor that cannot be reached", () => {
  const devices = useDevices();
  afterEach(undeploy);

  const cases = {
    "a missing I2C bus": [{ i2cBus: 7 }, "RM3100_NO_BUS", /i2c-7.*Enable I2C/],
    "a missing SPI bus": [{ interface: "spi", spiBus: 4 }, "RM3100_NO_BUS", /spidev4.0.*Enable SPI/],
    "a lack of permission": [{ i2cBus: 2 }, "RM3100_PERMISSION", /i2c group/],
    "a kernel driver on the address": [{ i2cBus: 3 }, "RM3100_BUSY", /kernel driver/],
    "a missing chip": [{ i2cAddress: "0x22" }, "RM3100_NO_DEVICE", /SA0 and SA1.*0x22.*An RM3100 answers at 0x20/],
  };
  for (const [name, [sensor, code, text]] of Object.entries(cases)) {
    it(`names the cure for ${name}`, () => assertRefused(sensor, { type: "measure" }, code, text));
  }

  it("does not blame a kernel driver for EBUSY from a transfer", async () => {
    await devices.set("0x20", { stuck: true });
    await assertRefused({}, { type: "measure" }, "RM3100_TIMEOUT", /is stuck \(EBUSY\).*short on SDA or SCL/);
  });

  for (const floating of [0x00, 0xff]) {
    it(`never takes an SPI line that floats at ${floating} for a reading`, async () => {
      await devices.set("spi", { present: false, floating });
      await assertRefused(
        { interface: "spi" },
        { type: "measure" },
        "RM3100_NO_DEVICE",
        /chip select.*Register 0x36 read 0x(00|ff)/,
      );
    });
  }

  it("names the mode that an SPI bus refuses, and leaks no descriptor over it", async () => {
    await assertRefused(
      { interface: "spi", spiBus: 1, spiMode: 3 },
      { type: "measure" },
      "RM3100_SETTINGS",
      /Set spiMode to 0/,
    );
    const open = () => fs.readdirSync(`/proc/${acquisitionProcesses()[0]}/fd`).length;
    const before = open();
    await sleep(2200);
    assert.ok(open() <= before + 1);
  });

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

describe("advice", () => {
  const advice = { path: "/dev/i2c-1", group: "i2c", ifMissing: "Enable I2C." };
  const onDevice = (code) => (where) => deviceError({ code }, advice, where);
  const onAddon = (where) => addonError("i2c-bus", new Error("Cannot find module"), where);
  const cases = {
    "a missing group": [onDevice("EACCES"), /usermod/, /--group-add/],
    "a forbidden device": [onDevice("EPERM"), /DeviceAllow/, /--device \/dev\/i2c-1/],
    "a missing device": [onDevice("ENOENT"), /Enable I2C\.$/, /--device/],
    "a missing addon": [onAddon, /apt install/, /-minimal/],
  };
  for (const [name, [errorIn, onHost, inContainer]] of Object.entries(cases)) {
    it(`on ${name} fits a host, a container and Home Assistant's add-on`, () => {
      assert.match(errorIn("host").message, onHost);
      assert.match(errorIn("container").message, inContainer);
      assert.match(errorIn("add-on").message, /USB adapter/);
      for (const where of ["container", "add-on"]) assert.doesNotMatch(errorIn(where).message, /usermod|apt /);
    });
  }

  it("says that an addon was built for another Node.js", () => {
    const error = new Error(
      `The module '/${"long/".repeat(40)}i2c.node'\nwas compiled against a different Node.js version using\nNODE_MODULE_VERSION 115. This version of Node.js requires\nNODE_MODULE_VERSION 127.`,
    );
    assert.match(addonError("i2c-bus", error, "host").message, /another version of Node.js.*115.*127.*npm rebuild/);
  });

  it("on an addon that npm has not built does not blame the compiler", () => {
    const { message } = addonError("i2c-bus", new Error("Could not locate the bindings file. Tried:"), "host");
    assert.match(message, /install-scripts approve i2c-bus/);
    assert.doesNotMatch(message, /compiler/);
  });
});
