const assert = require("node:assert/strict");
const fs = require("node:fs");
const path = require("node:path");
const { portsInSysfs } = require("../../../dist/lib/bus/usb/ports");
const { detect } = require("../../../dist/lib/sensor/detection");
const { refuseOnPlatform } = require("../../../dist/lib/sensor/settings");
const { Registry } = require("../../../dist/lib/sensor/sources/registry");
const { assertRefused, deploy, undeploy } = require("../../support/flow");
const { EARTH, series } = require("../../support/recordings");
const { assertNear, tempFile, tempFolder, until } = require("../../support/tools");
const { POLOLU, useUsbIds } = require("../../support/usb-ids");
const { useDevices } = require("../../support/use-devices");

describe("the USB adapter", () => {
  const devices = useDevices();
  const setPorts = useUsbIds();
  const [first, second] = ["ttyACM0", "ttyACM1"].map((name) => path.join(tempFolder(), name));
  const NODES = { m: { type: "measure" }, a: { type: "alarm", magnitudeLow: 49, magnitudeHigh: 50 } };
  const start = (sensor, nodes = NODES) =>
    deploy({ interface: "usb", usbPort: first, cycleCountX: 100, ...sensor }, nodes);
  const refused = (sensor, code, text) => assertRefused({ interface: "usb", ...sensor }, NODES.m, code, text);
  async function plug(port, firmware) {
    await devices.set("usb", { port, firmware });
    setPorts(port ? { [port]: POLOLU } : {});
  }
  beforeEach(() => plug(first));
  afterEach(undeploy);

  it("serves several sensors on firmware 1.01, however each names it, and refuses a second node on one chip", async () => {
    await plug(first, 1);
    await devices.set("0x23", { present: true, field: [1, 2, 3] });
    const others = {
      kit: { type: "config", interface: "usb", i2cAddress: "0x23", usbSpeed: 400_000 },
      twin: { type: "config", interface: "usb" },
    };
    const { m, k, t } = await start(
      {},
      { ...others, m: NODES.m, k: { ...NODES.m, sensor: "kit" }, t: { ...NODES.m, sensor: "twin" } },
    );
    assertNear((await m.take(5))[4].payload, EARTH, 0.014);
    assertNear((await k.take(5))[4].payload, { x: 1, y: 2, z: 3 }, 0.007);
    assert.deepEqual([m.errors, k.errors, (await until(() => t.errors[0])).code], [[], [], "RM3100_BUSY"]);
  });

  for (const usbPort of [first, ""]) {
    it(`is found again under another name after it was unplugged, with usbPort ${usbPort ? "given" : "blank"}`, async () => {
      const { m, a } = await start({ usbPort });
      await m.take(3);
      await plug(null);
      await devices.set("0x20", { brownout: true });
      await until(() => m.errors.length);
      await plug(second);
      await m.take(3);
      await until(() => a.all.length > 1);
      assert.deepEqual(
        a.all.map(({ alarm }) => alarm.code ?? alarm.state),
        ["RM3100_NO_BUS", "recovered"],
      );
    });
  }

  it("gives no wrong value and no outage for a lost or stray byte, either way", async () => {
    const { m, a } = await start();
    const glitches = ["in", "out"].flatMap((way) =>
      series(8, (at) => [
        { way, at },
        { way, at, add: at % 2 ? 0 : 0x91 },
      ]).flat(),
    );
    for (const glitch of glitches) {
      await m.take(2);
      await devices.set("usb", { glitches: [glitch] });
      await until(async () => (await devices.set("usb")).glitches === 0);
    }
    await m.take(3);
    for (const { payload } of m.all) assertNear(payload, EARTH, 0.014);
    assert.deepEqual(a.all, []);
  });

  it("names the cure when it is missing, one of several, no adapter, or its sensor is at another address", async () => {
    await refused({ usbPort: first, i2cAddress: "0x23" }, "RM3100_NO_DEVICE", /status 8.*An RM3100 answers at 0x20/);
    await refused({ usbPort: second }, "RM3100_NO_BUS", /ttyACM1 does not exist/);
    await refused({ usbPort: tempFile("notes") }, "RM3100_SETTINGS", /not a serial port/);
    setPorts({ [first]: POLOLU, [second]: POLOLU });
    await refused({}, "RM3100_SETTINGS", /several adapters.*ttyACM0.*ttyACM1/);
    setPorts({ [first]: ["10c4", "ea60", "Z"] });
    await refused({}, "RM3100_NO_BUS", /No Pololu/);
    await refused({ usbPort: first }, "RM3100_NO_BUS", /another kind of USB device/);
  });

  it("blames a stuck I2C bus on the bus, and not on the USB cable", async () => {
    await devices.set("0x20", { stuck: true });
    await refused({ usbPort: first }, "RM3100_TIMEOUT", /I2C bus of \S+ is stuck.*short on SDA or SCL/);
  });

  it("is listed by Detect, which opens no port with another USB id", async () => {
    const found = async () => (await detect(new Registry(), 1)).usb;
    setPorts({ [first]: ["10c4", "ea60", "Z"] });
    assert.deepEqual(await found(), []);
    setPorts({ [first]: POLOLU });
    assert.deepEqual(await found(), [{ port: first, devices: [{ address: 0x20, kind: "rm3100" }] }]);
    const { m } = await start();
    await m.take(2);
    assert.match((await found())[0].error, /^RM3100_BUSY/);
  });

  it("is recognised in the kernel's own list, without udevadm", () => {
    const root = tempFolder();
    fs.mkdirSync(`${root}/usb/1-1/1-1:1.0`, { recursive: true });
    for (const name of ["ttyACM3", "ttyACM4", "ttyS0"]) fs.mkdirSync(`${root}/tty/${name}`, { recursive: true });
    fs.symlinkSync(`${root}/usb/1-1/1-1:1.0`, `${root}/tty/ttyACM3/device`);
    ["idVendor", "idProduct", "serial"].forEach((file, at) =>
      fs.writeFileSync(`${root}/usb/1-1/${file}`, `${POLOLU[at]}\n`),
    );
    assert.deepEqual(portsInSysfs(`${root}/tty`), [{ path: "/dev/ttyACM3", isAdapter: true, serialNumber: "A1" }]);
  });

  it("is refused on Windows", () => {
    assert.throws(() => refuseOnPlatform({ interface: "usb" }, "win32"), /RM3100_SETTINGS.*does not work on Windows/);
  });
});
