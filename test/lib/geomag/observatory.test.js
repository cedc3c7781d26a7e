const assert = require("node:assert/strict");
const fs = require("node:fs");
const { Sensor } = require("../../..");
const { minuteGate, minutesOfDoubt } = require("../../../dist/lib/geomag/log/minute-gate");
const { Observatory } = require("../../../dist/lib/geomag/observatory");
const { geomagSchema } = require("../../../dist/lib/geomag/settings");
const { parseSettings } = require("../../../dist/lib/settings/schema");
const { FakeDisk } = require("../../support/fake-disk");
const { assertNear, tempFolder } = require("../../support/tools");
const { World } = require("../../support/world");

const DAY_MS = 86_400_000;
const SHIFTED = { calibration: '{"offset":[0.3,0,0],"matrix":[[1,0,0],[0,1,0],[0,0,1]]}' };

/** A station on a live chip and the fake clock. */
class Station {
  world = new World();
  clock = Object.assign(this.world.clock, { wallOffsetMs: Date.UTC(2026, 5, 10) });
  disk = new FakeDisk(this.clock);
  chip = this.world.add().chip;
  seen = { levels: [], warnings: [], problems: [] };

  constructor(settings = {}) {
    this.settings = parseSettings(geomagSchema, settings);
  }

  start(properties) {
    const { seen } = this;
    this.sensor = new Sensor(
      { rate: 0.075, latitude: 41, longitude: -76, ...properties },
      { registry: this.world.registry },
    );
    const events = {
      minute() {},
      step() {},
      state() {},
      activity: (_, activity) => (this.activity = activity),
      levelChange: (_, { level }) => seen.levels.push(level),
      warning: (text) => seen.warnings.push(text),
      problem: (error) => seen.problems.push(error),
    };
    this.observatory = new Observatory(this.sensor, this.settings, events, this.disk.boot().open("g"));
    this.sensor.join(this.observatory);
    this.sensor.listen(this.observatory);
  }

  /** The disk is real, so it is waited for. */
  async run(minutes) {
    for (let left = minutes; left > 0; left -= left > 20 ? 10 : 1) {
      for (const endMs = this.clock.nowMs() + 60_000 * (left > 20 ? 10 : 1); this.clock.step(endMs););
      await this.clock.advance(0);
      await this.observatory.backlog();
    }
  }

  /** Takes 300 nT off x in ten minutes. */
  async storm() {
    const fromMs = this.clock.nowMs();
    this.chip.field = () => [20 - Math.min(0.3, (this.clock.nowMs() - fromMs) / 2e6), -5, 45];
    await this.run(16);
  }

  async stop() {
    await Promise.all([this.observatory.close(), this.clock.advance(1000)]);
  }
}

describe("a live station", () => {
  for (const [what, change] of Object.entries({ calibration: SHIFTED, orientation: { orientation: "y,x,-z" } })) {
    it(`raises no alert for a new ${what}, by command or at a restart, and still sees a storm`, async () => {
      const station = new Station({ logFolder: tempFolder() });
      station.start();
      await station.run(90);
      station.sensor.configure(change);
      await station.run(40);
      for (const properties of [change, {}, {}]) {
        await station.stop();
        station.start(properties);
        await station.run(40);
      }
      assert.deepEqual([station.seen.levels, station.activity.k], [[], 0]);
      await station.storm();
      assert.deepEqual(station.seen.levels, ["yellow", "amber", "red"]);
      await station.stop();
    });
  }

  it("announces the end of a storm that ended while it was off", async () => {
    const station = new Station();
    station.start();
    await station.run(60);
    await station.storm();
    await station.stop();
    station.start();
    await station.run(40);
    assert.deepEqual(station.seen.levels, ["yellow", "amber", "red", "green"]);
  });

  it("goes on logging after three minutes that were dated next year, also after a restart", async () => {
    const logFolder = tempFolder();
    const station = new Station({ logFolder });
    for (const stepMs of [365 * DAY_MS, -365 * DAY_MS]) {
      station.clock.wallOffsetMs += stepMs;
      station.start();
      await station.run(stepMs > 0 ? 5 : 20);
      await station.stop();
    }
    assertNear(fs.readFileSync(`${logFolder}/xxx20260610vmin.min`, "latin1").match(/^2026/gm).length, 19, 1);
  });

  for (const [date, backMs] of [
    ["last week's", 7 * DAY_MS],
    ["1970's", 56 * 365 * DAY_MS],
  ]) {
    it(`keeps its curve, and writes no false file, when it boots on ${date} date`, async () => {
      const logFolder = tempFolder();
      const station = new Station({ logFolder });
      station.start();
      await station.run(1500);
      await station.stop();
      station.clock.wallOffsetMs -= backMs;
      station.start();
      await station.run(15);
      station.clock.wallOffsetMs += backMs;
      await station.run(5);
      await station.stop();
      assert.deepEqual(fs.readdirSync(logFolder), ["xxx20260610vmin.min", "xxx20260611vmin.min"]);
      const records = fs.readFileSync(`${logFolder}/xxx20260611vmin.min`, "latin1").match(/^2026.* 19994\.66 /gm);
      assertNear(records.length, 80, 5);
      assert.deepEqual([station.activity.quietDays, station.seen.warnings.length, station.seen.problems], [1, 1, []]);
      assert.match(station.seen.warnings[0], /The clock says.*NTP/);
    });
  }
});

describe("the log of a computer that has just booted", () => {
  const first = Date.UTC(2026, 5, 10) / 60_000;
  function gateAfter(minutes, loggedAhead = 0) {
    const written = [];
    const gate = minuteGate(
      ({ index }) => written.push(index - first),
      () => {},
    );
    gate.waitFor(loggedAhead ? minutesOfDoubt(loggedAhead) : 3, loggedAhead > 0);
    const add = (minute) => gate.add({ index: first + minute });
    for (let minute = 0; minute < minutes; minute++) add(minute);
    return { gate, add, written };
  }

  it("waits a few minutes for NTP, and moves them when it answers", () => {
    assert.deepEqual([gateAfter(3).written, gateAfter(4).written], [[], [0, 1, 2, 3]]);
    const { gate, add, written } = gateAfter(2);
    gate.clockStepped(100 * 60_000);
    add(102);
    assert.deepEqual(written, [100, 101, 102]);
  });

  it("goes on after a day behind a file that has a date in the future", () => {
    assert.deepEqual(
      [1440, 1441].map((minutes) => gateAfter(minutes, 1e6).written.length),
      [0, 1441],
    );
  });
});
