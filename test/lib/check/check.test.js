const assert = require("node:assert/strict");
const { execFile } = require("node:child_process");
const { deploy, undeploy } = require("../../support/flow");
const { assertNear, tempFolder, until } = require("../../support/tools");
const { useDevices } = require("../../support/use-devices");

const COMMAND = require.resolve(`../../../${require("../../../package.json").bin["rm3100-check"]}`);

function start(...args) {
  let child;
  const ended = new Promise((resolve) => {
    child = execFile(process.execPath, [COMMAND, ...args], (error, text, progress) =>
      resolve({ status: error?.code ?? 0, text, progress }),
    );
  });
  return { child, ended };
}

async function check(...args) {
  const { status, text } = await start("--json", ...args).ended;
  const report = JSON.parse(text);
  assert.equal(status, report.ok ? 0 : 1);
  return report;
}

describe("rm3100-check", function () {
  this.timeout(60_000);
  const devices = useDevices();
  afterEach(undeploy);

  it("finds a sensor by itself, measures it, and leaves it idle", async () => {
    await devices.set("0x20", { present: false });
    await devices.set("0x23", { present: true, noisy: true, timerSpeed: 0.9, hum: { hertz: 60, peaks: [0.5, 0, 0] } });
    const { status, text, progress } = await start().ended;
    assert.match(progress, /Looking for the sensor…\nRunning the self-test…/);
    assert.match(
      text,
      /Burst reads +yes\n.*yes\n.*yes\n.*Late stop +no\n.*tear +no\n.*Alarm registers +works\n\nPASSED: \S+ address 0x23 works\.\n$/,
    );
    assertNear(Number(/([\d.]+) Hz where 37.5/.exec(text)[1]), 33.75, 1);
    assertNear(Number(/(\d+) nT at 60 Hz/.exec(text)[1]), 500, 100);
    assert.deepEqual([status, (await devices.set("0x23")).mode], [0, "idle"]);
  });

  it("answers each unknown for silicon that differs, here through the USB adapter", async () => {
    const port = `${tempFolder()}/tty`;
    await devices.set("usb", { port });
    await devices.set("0x20", {
      noBurst: true,
      fixedHandshake: true,
      blankSums: true,
      lateStop: true,
      tear: true,
      hasAlarm: false,
    });
    const { ok, sensors } = await check("--usb", port);
    const silicon = {
      burstReads: false,
      handshakeHolds: false,
      sumsReadable: false,
      lateStop: true,
      tears: true,
      alarm: "absent",
    };
    assert.deepEqual([ok, sensors[0].silicon, sensors[0].hum], [true, silicon, null]);
  });

  it("fails a dead coil, a missing sensor and a bad option, each with its cure", async () => {
    await devices.set("spi", { deadCoils: "y", deadHangs: true });
    assert.match((await check("--spi", "0.0")).sensors[0].problem, /The y coil.*solder/);
    assert.match((await check("--i2c", "1", "--address", "0x21")).sensors[0].problem, /answers at 0x20/);
    assert.match((await check("--i2c", "2")).problem, /i2c group/);
    assert.match((await check("--address", "7")).problem, /--address must be 0x20 to 0x23/);
    assert.match((await check("--fast")).problem, /--fast.*--help/);
  });

  it("does not touch the chip of a running Node-RED", async () => {
    const { m } = await deploy({}, { m: { type: "measure" } });
    await m.take(2);
    const { writes } = await devices.set("0x20");
    assert.equal((await check()).sensors[0].code, "RM3100_BUSY");
    assert.deepEqual((await devices.set("0x20")).writes, writes);
  });

  it("leaves the chip idle when it is interrupted", async () => {
    const { child, ended } = start("--i2c", "1");
    await until(async () => (await devices.set("0x20")).mode === "continuous");
    child.kill("SIGINT");
    assert.deepEqual([(await ended).status, (await devices.set("0x20")).mode], [1, "idle"]);
  });
});
