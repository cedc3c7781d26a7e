const assert = require("node:assert/strict");
const { execFileSync } = require("node:child_process");
const fs = require("node:fs");
const path = require("node:path");
const { withoutAliases } = require("../../../dist/lib/bus/detect");
const { busesBehind } = require("../../../dist/lib/bus/multiplexer");
const { deploy, undeploy } = require("../../support/flow");
const { tempFolder } = require("../../support/tools");
const { useDevices } = require("../../support/use-devices");

describe("an I2C multiplexer", () => {
  useDevices();
  afterEach(undeploy);

  it("has its channels found in sysfs, at any depth", () => {
    const root = tempFolder();
    fs.mkdirSync(`${root}/list`);
    for (const folder of ["i2c-1", "i2c-1/i2c-22", "i2c-1/i2c-22/i2c-30", "i2c-1/1-0070", "i2c-11", "i2c-11/i2c-23"]) {
      fs.mkdirSync(`${root}/devices/${folder}`, { recursive: true });
      fs.symlinkSync(`${root}/devices/${folder}`, `${root}/list/${path.basename(folder)}`);
    }
    assert.deepEqual(
      [1, 22, 30].map((bus) => busesBehind(bus, `${root}/list`)),
      [[22, 30], [30], []],
    );
  });

  /** Opens an address of bus 3 in another process, as if these buses were its channels. Gives the error, if any. */
  function openParent(address, channels) {
    const program = `try {
      require(${JSON.stringify(require.resolve("../../../dist/lib/bus/i2c"))}).lockingOpener(3, [${channels}])(${address});
    } catch (error) { process.stdout.write(String(error)); }`;
    return String(execFileSync(process.execPath, ["-e", program]));
  }

  it("keeps a chip that streams on a channel from being opened on the parent bus", async () => {
    await (await deploy({ i2cBus: 1 }, { m: { type: "measure" } })).m.take(1);
    assert.match(openParent(0x20, [7, 1]), /^RM3100_BUSY.*i2c-1, which is behind a multiplexer on \/dev\/i2c-3/);
    assert.equal(openParent(0x21, [7, 1]), "");
  });

  it("has a chip listed on its own channel only, and one that is on the parent bus still listed there", () => {
    const survey = (bus, ...addresses) => ({ bus, devices: addresses.map((address) => ({ address, kind: "rm3100" })) });
    const found = [survey(1, 0x20, 0x23), survey(22, 0x20, 0x23), survey(23, 0x23)];
    assert.deepEqual(
      withoutAliases(found, (bus) => (bus === 1 ? [22, 23] : [])),
      [survey(1, 0x23), found[1], found[2]],
    );
  });
});
