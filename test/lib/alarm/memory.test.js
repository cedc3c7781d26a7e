const assert = require("node:assert/strict");
const fc = require("fast-check");
const { alarmSchema } = require("../../../dist/lib/alarm/settings");
const { parseSettings } = require("../../../dist/lib/settings/schema");
const { beliefAfter } = require("../../support/announcements");
const { Home } = require("../../support/home");
const { cycleCounts } = require("../../support/world");

const BASELINE = { mode: "baseline" };
const RELATIVE = { mode: "relative", xHysteresis: 2 };
const shiftedBy = (x) => ({ calibration: `{"offset":[${x},0,0],"matrix":[[1,0,0],[0,1,0],[0,0,1]]}` });
const configure = (home, changes) => home.watch.configure(parseSettings(alarmSchema, { ...home.alarm, ...changes }));

const RESTARTS = {
  "a kill": (home) => home.kill(),
  "a deploy of the node": (home) => home.deploy(),
  "a full deploy": (home) => home.deploy({ sensor: {} }),
};

for (const [name, restart] of Object.entries(RESTARTS)) {
  describe(`an alarm after ${name}`, () => {
    /** Holds each x for a second, with a restart at each "|", and gives the events of each second. */
    async function play(settings, steps) {
      const home = new Home(settings);
      const events = [];
      for (const step of steps)
        await (step === "|" ? restart(home) : home.hold(step, 1).then((each) => events.push(each)));
      return events;
    }

    const cases = {
      "clears if the field is back": [{ xHigh: 30 }, [35, "|", 20, "|", 20], ["raised", "cleared", ""]],
      "repeats a raise at once": [
        { xHigh: 30, raiseAfter: 1.5, lockout: 99 },
        [35, 35, "|", 35],
        ["", "raised", "raised again"],
      ],
      "stays raised within the hysteresis": [
        { xHigh: 30, xHysteresis: 5 },
        [35, 28, "|", 28],
        ["raised", "", "raised again"],
      ],
      "keeps a latch": [{ xHigh: 30, latch: true }, [35, 20, "|", 20, 20], ["raised", "", "raised again", ""]],
      "keeps its lockout": [{ xHigh: 30, lockout: 60 }, [35, 20, "|", 35], ["raised", "cleared", ""]],
      "clears when a car leaves": [BASELINE, [20, 20, 30, "|", 30, 20], ["", "", "raised", "raised again", "cleared"]],
      "sees a car that came meanwhile": [BASELINE, [20, 20, "|", 30, 20], ["", "", "raised", "cleared"]],
      "keeps a window that has moved": [{ ...RELATIVE, xLow: 10, xHigh: 22 }, [30, "|", 30], ["raised,cleared", ""]],
      "wakes a chip that would sleep": [{ xLow: 10, xHigh: 30, engine: "chip" }, [35, "|", 20], ["raised", "cleared"]],
    };
    for (const [title, [settings, steps, expected]] of Object.entries(cases)) {
      it(title, async () => assert.deepEqual(await play(settings, steps), expected));
    }

    it("repeats a fault that goes on, and follows one that has ended with a recovery", async () => {
      const home = new Home({ xHigh: 30 });
      home.bus.present = false;
      assert.equal(await home.hold(20, 1), "fault");
      await restart(home);
      assert.equal(await home.hold(20, 1), "fault again");
      await restart(home);
      home.bus.present = true;
      assert.equal(await home.hold(20, 1), "recovered");
    });
  });
}

describe("an alarm's memory", () => {
  it("is dropped after a power cut so long that any change would have settled", async () => {
    const home = new Home(BASELINE);
    assert.deepEqual([await home.hold(20, 2), await home.hold(30, 1)], ["", "raised"]);
    await home.kill(200);
    assert.equal(await home.hold(40, 2), "cleared");
  });

  it("still settles after a boot on an old date", async () => {
    const home = new Home({ ...BASELINE, settleAfter: 5, lockout: 8 });
    assert.deepEqual([await home.hold(20, 2), await home.hold(30, 1)], ["", "raised"]);
    home.clock.wallOffsetMs -= 1e10;
    await home.kill();
    assert.deepEqual([await home.hold(30, 9), await home.hold(20, 1)], ["raised again,cleared", "raised"]);
  });

  it("is dropped after such a power cut in calm too, so that drift raises nothing", async () => {
    const home = new Home(BASELINE);
    await home.hold(20, 2);
    await home.kill(200);
    assert.equal(await home.hold(30, 2), "");
  });

  it("is not used for another chip", async () => {
    const home = new Home(BASELINE);
    await home.hold(20, 2);
    home.world.add().chip.field = () => [30, -5, 45];
    await home.deploy({ sensor: { i2cAddress: 0x21 } });
    assert.equal(await home.hold(20, 2), "");
  });

  it("does not latch again if Node-RED was killed during a reset", async () => {
    const home = new Home({ xHigh: 30, latch: true });
    assert.deepEqual([await home.hold(35, 1), await home.hold(20, 1)], ["raised", ""]);
    home.watch.reset();
    await home.clock.advance(0.75 * home.disk.writeMs);
    await home.kill();
    assert.equal(await home.hold(20, 1), "cleared again");
  });

  it("keeps a latch that is set during chatter", async () => {
    const home = new Home({ xHigh: 30, latch: true });
    for (let round = 0; round < 30; round++) {
      home.watch.reset();
      await home.hold(35, 0.2);
    }
    await home.hold(20, 0.2);
    await home.kill();
    assert.equal(await home.hold(20, 1), "raised again");
  });

  it("costs under 10,000 file writes a day with an event every eight seconds", async () => {
    const home = new Home({ xHigh: 30 }, { rate: 2.3 });
    home.chip.field = (timeMs) => [timeMs % 8000 < 2000 ? 35 : 20, -5, 45];
    await home.clock.advance(3_600_000);
    assert.ok(home.take().length > 800 && 2 * 24 * home.disk.writes < 10_000, `${home.disk.writes} in an hour`);
  });

  it("outlasts a mistyped address", async () => {
    const home = new Home(BASELINE);
    assert.deepEqual([await home.hold(20, 2), await home.hold(30, 1)], ["", "raised"]);
    await home.deploy({ sensor: { i2cAddress: 0x22 } });
    assert.equal(await home.hold(30, 1), "fault");
    await home.deploy({ sensor: { i2cAddress: 0x20 } });
    assert.deepEqual([await home.hold(30, 1), await home.hold(20, 1)], ["recovered,raised again", "cleared"]);
  });

  for (const [mode, settings, x] of [
    ["absolute", { xHigh: 25, xHysteresis: 3 }, 23],
    ["baseline", BASELINE, 30],
  ]) {
    it(`outlasts a configure in ${mode} mode`, async () => {
      const home = new Home(settings);
      assert.deepEqual([await home.hold(20, 2), await home.hold(30, 1), await home.hold(x, 1)], ["", "raised", ""]);
      configure(home, { output: "text", threshold: 3 });
      assert.deepEqual([await home.hold(x, 1), await home.hold(20, 1)], ["", "cleared"]);
    });
  }

  it("keeps a relative window through a configure, unless that gives new limits", async () => {
    const home = new Home({ ...RELATIVE, xLow: 10, xHigh: 22 });
    assert.equal(await home.hold(30, 1), "raised,cleared");
    configure(home, { output: "text" });
    assert.equal(await home.hold(30, 1), "");
    configure(home, { xHigh: 25 });
    assert.equal(await home.hold(30, 1), "raised,cleared");
  });

  for (const [what, change] of Object.entries({ calibration: shiftedBy(7), orientation: { orientation: "y,-x,z" } })) {
    for (const [how, apply] of Object.entries({
      command: (home) => home.sensor.configure(change),
      deploy: (home) => home.deploy({ sensor: change }),
    })) {
      it(`follows a new ${what} by ${how}, in calm and during an event`, async () => {
        for (const settings of [BASELINE, RELATIVE]) {
          const home = new Home(settings);
          await home.hold(20, 2);
          await apply(home);
          assert.equal(await home.hold(20, 2), "");
        }
        const home = new Home(BASELINE);
        assert.deepEqual([await home.hold(20, 2), await home.hold(30, 1)], ["", "raised"]);
        await apply(home);
        assert.deepEqual(
          [await home.hold(30, 1), await home.hold(20, 1)],
          [how === "deploy" ? "raised again" : "", "cleared"],
        );
      });
    }
  }

  it("follows the small step that a new cycle count makes on a real chip, but not a car that comes with it", async () => {
    const home = new Home({ ...BASELINE, threshold: 0.15 });
    await home.hold(20, 2);
    for (const [count, x, events] of [
      [100, 20.3, ""],
      [200, 25, "raised"],
    ]) {
      const before = home.chip.field();
      home.chip.field = () => (home.chip.registers[5] === count ? [x, -5, 45] : before);
      home.sensor.configure(cycleCounts(count));
      await home.clock.advance(1000);
      assert.equal(home.take().join(), events);
    }
  });

  it("costs an SD card little: three writes an event, six an hour in calm, and no more in chatter", async () => {
    const home = new Home(BASELINE, { rate: 2.3 });
    home.chip.noisy = true;
    const writesIn = async (work) => {
      const { writes } = home.disk;
      await work();
      return home.disk.writes - writes;
    };
    await home.hold(20, 5);
    assert.equal(await writesIn(() => home.hold(20, 3600)), 6);
    assert.equal(await writesIn(() => home.hold(30, 2).then(() => home.hold(20, 2))), 3);
    home.chip.field = (_, n) => [n % 2 ? 20 : 30, -5, 45];
    assert.ok((await writesIn(() => home.clock.advance(500_000))) < 35);
    assert.ok(home.take().length > 1000);
  });

  it("lets no slow disk hold up a message", async () => {
    const home = new Home({ xHigh: 30 });
    home.disk.writeMs = 60_000;
    await home.hold(20, 1);
    assert.equal(await home.hold(35, 0.12), "raised");
  });
});

describe("an alarm under random field changes, faults, commands, deploys and kills", () => {
  const ACTIONS = {
    field: (home, n) => home.setX(n % 2 ? 35 : 20),
    unplug: (home, n) => (home.bus.present = n % 2 === 0),
    coil: (home, n) => (home.chip.deadCoils = n % 2 ? "x" : ""),
    async chatter(home) {
      for (let flip = 0; flip < 24; flip++) {
        home.setX(flip % 2 ? 35 : 20);
        await home.clock.advance(60);
      }
    },
    configure: (home, n) => configure(home, { output: n % 2 ? "text" : "field" }),
    calibrate: (home, n) => home.sensor.configure(shiftedBy(n / 2)),
    gain: (home, n) => home.sensor.configure(cycleCounts(50 + 50 * n)),
    clock: (home, n) => (home.clock.wallOffsetMs += (n - 4) * 100_000),
    disk: (home, n) => (home.disk.writeMs = 5 * n),
    deployNode: (home) => home.deploy(),
    deployAll: (home) => home.deploy({ sensor: {} }),
    kill: (home) => home.kill(),
  };

  it("leaves its listeners believing the truth, and says so when it repeats itself", async function () {
    this.timeout(0);
    const alarm = fc.constantFrom(
      { xHigh: 28 },
      { xHigh: 28, raiseAfter: 0.2, clearAfter: 0.3 },
      { xLow: 5, xHigh: 28, engine: "chip" },
      { mode: "baseline", threshold: 5, baselineTime: 1000 },
    );
    const step = fc.tuple(
      fc.constantFrom(...Object.keys(ACTIONS), "field", "field"),
      fc.nat(7),
      fc.constantFrom(0, 2, 15, 30, 40, 200, 1500),
    );
    const property = fc.asyncProperty(
      alarm,
      fc.array(step, { maxLength: 25, size: "max" }),
      async (settings, steps) => {
        const home = new Home(settings);
        let x = 20;
        home.setX = (value) => {
          home.chip.catchUp();
          x = value;
          home.chip.field = () => [value, -5, 45];
        };
        await home.clock.advance(2000);
        for (const [action, n, waitMs] of steps) {
          await ACTIONS[action](home, n);
          await home.clock.advance(waitMs);
        }
        await home.clock.advance(4000);
        const events = home.take();
        assert.equal(beliefAfter(events).faulty, !home.bus.present || home.chip.deadCoils !== "");
        home.bus.present = true;
        home.chip.deadCoils = "";
        await home.clock.advance(2000);
        assert.deepEqual(beliefAfter([...events, ...home.take()]), { raised: x === 35, faulty: false });
      },
    );
    await fc.assert(property, { seed: Number(process.env.SEED ?? 1), numRuns: Number(process.env.RUNS ?? 150) });
  });

  it("costs under 10,000 file writes a day with a latch that is reset each second", async () => {
    const home = new Home({ xHigh: 30, latch: true }, { rate: 2.3 });
    for (let second = 0; second < 1800; second++) {
      home.watch.reset();
      await home.hold(35, 1);
    }
    assert.ok(2 * 48 * home.disk.writes < 10_000, `${home.disk.writes} in half an hour`);
  });
});
