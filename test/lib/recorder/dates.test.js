const assert = require("node:assert/strict");
const fs = require("node:fs");
const path = require("node:path");
const { Sensor } = require("../../..");
const { Recorder } = require("../../../dist/lib/recorder/recorder");
const { recordSchema } = require("../../../dist/lib/recorder/settings");
const { timestampOf } = require("../../../dist/lib/recording/text/dates");
const { parseSettings } = require("../../../dist/lib/settings/schema");
const { NO_STATE } = require("../../../dist/lib/state/node-state");
const { assertNear, sum, tempFolder } = require("../../support/tools");
const { listen, World } = require("../../support/world");

const HOUR_MS = 3_600_000;
const NOON_MS = Date.UTC(2026, 5, 10, 12);
const LOG = "W2NAF-20260610-runmag.log";

/** A runMag log on the fake clock, of a sender with dates or of a chip. */
function station({ source = "flow", wallMs = NOON_MS, before = undefined } = {}) {
  const world = new World();
  const { clock } = world;
  clock.wallOffsetMs = wallMs - clock.nowMs();
  world.add();
  const folder = tempFolder();
  if (before) fs.writeFileSync(path.join(folder, LOG), before);
  const [finished, warnings] = [[], []];
  const warning = (text) => warnings.push(text);
  const sensor = new Sensor({ interface: source, rate: 1.2 }, { registry: world.registry, onWarning: warning });
  const { samples } = listen(sensor);
  const settings = { ...parseSettings(recordSchema, { format: "runmag", station: "W2NAF" }), folder };
  const events = { finished: (file) => finished.push(file), disk() {}, state() {}, warning };
  const recorder = new Recorder(sensor, settings, { id: "r", name: "r" }, events, NO_STATE);
  recorder.start();
  async function send(seconds, aheadMs = 0) {
    for (let n = 0; n < seconds; n++) {
      sensor.receive([{ timeMs: clock.wallMs() + aheadMs, microtesla: [20, -5, 45] }]);
      await clock.advance(1000);
    }
  }
  async function lines(name = LOG) {
    await recorder.close();
    return fs.readFileSync(path.join(folder, name), "latin1").trimEnd().split("\n");
  }
  return { clock, folder, finished, warnings, samples, send, lines };
}

describe("a sender's date that jumps ahead", () => {
  for (const [seconds, aheadMs] of [
    [1, 6 * HOUR_MS],
    [180, 365 * 24 * HOUR_MS],
  ]) {
    it(`for ${seconds} s costs no row, counts nothing as lost, and is reported once`, async () => {
      const { send, lines, samples, warnings, folder } = station();
      await send(20);
      await send(seconds, aheadMs);
      await send(20);
      assert.equal((await lines()).length, 40 + seconds);
      assert.deepEqual([sum(samples.map(({ lost }) => lost)), warnings.length, fs.readdirSync(folder)], [0, 1, [LOG]]);
    });
  }

  it("is believed after ten minutes", async () => {
    const { send, lines, samples, clock } = station();
    await send(5);
    await send(610, HOUR_MS);
    assertNear(samples.at(-1).timestamp, clock.wallMs() + HOUR_MS, 1500);
    await lines();
  });
});

describe("a runMag log that is there already", () => {
  const line = (time, size) => `{ "ts":"10 Jun 2026 ${time}", "x":${20 * size}, "y":${-5 * size}, "z":${45 * size} }\n`;

  it("goes on although its last line is hours ahead, and repeats no second", async () => {
    const { send, lines } = station({ before: line("12:00:03", 1000) + line("18:00:00", 1000) });
    await send(10);
    assert.equal((await lines()).length, 11);
  });

  for (const [form, before] of Object.entries({
    µT: line("11:00:00", 1),
    CSV: '"time", "x", "y", "z"\n"10 Jun 2026 11:00:00", 20000, -5000, 45000\n"10 Jun 2026 11:00:01", 200',
  })) {
    it(`is set aside unchanged if it is in ${form}`, async () => {
      const { send, lines, folder, warnings } = station({ before });
      await send(3);
      assert.deepEqual(Object.keys(JSON.parse((await lines())[0])), ["ts", "x", "y", "z", "rx", "ry", "rz", "Tm"]);
      assert.equal(fs.readFileSync(path.join(folder, `${LOG}.1`), "latin1"), before);
      assert.match(warnings.join(), /another form/);
    });
  }
});

describe("a computer that boots in 1970", () => {
  it("announces no file of that year, and logs its first minute once the clock is set", async () => {
    const { clock, lines, folder, finished } = station({ source: "i2c", wallMs: 20_000 });
    await clock.advance(60_000);
    clock.wallOffsetMs += NOON_MS;
    await clock.advance(10_000);
    const [logged] = await Promise.all([lines(), clock.advance(1000)]);
    assertNear(logged.length, 70, 2);
    assert.deepEqual([finished, fs.readdirSync(folder)], [[], [LOG]]);
  });
});

describe("a date without a zone", () => {
  it("is in UTC, in any form", () => {
    for (const text of ["2026-06-10 12:00", "2026-06-10T12:00:00", "Jun 10 2026 12:00", "2026-06-10T14:00+02:00"])
      assert.equal(timestampOf(text), NOON_MS);
  });
});
