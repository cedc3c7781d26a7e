const assert = require("node:assert/strict");
const { alarmSchema } = require("../../../dist/lib/alarm/settings");
const { AlarmStateMachine } = require("../../../dist/lib/alarm/state-machine");
const { parseSettings } = require("../../../dist/lib/settings/schema");
const { gaussian } = require("../../support/recordings");

const RATE = 9;

/** An alarm that is shown one change of the field after another. Each method returns what it then sent. */
class Site {
  constructor(settleAfter, more = {}) {
    const properties = { mode: "baseline", threshold: "auto", clearAfter: 2, settleAfter, ...more };
    Object.assign(this, { settings: parseSettings(alarmSchema, properties), noise: gaussian(3), ms: 0 });
    this.start();
  }

  start(memory, wasRaised) {
    const context = { correct: (field) => field, wallOffsetMs: 0, resumedAtMs: this.ms };
    this.machine = new AlarmStateMachine(this.settings, context, memory, wasRaised);
  }

  restart(edit = (memory) => memory) {
    this.start(edit(JSON.parse(JSON.stringify(this.machine.memory(0)))), this.machine.raised);
  }

  play(seconds, changeAt) {
    return Array.from({ length: seconds * RATE }, (_, n) => {
      const field = [20, -5, 45].map((earth, axis) => earth + (changeAt(n / RATE)[axis] ?? 0) + 0.015 * this.noise());
      this.ms += 1000 / RATE;
      return this.machine.update({ field, uncorrected: field, monotonicMs: this.ms }) ?? [];
    }).flat();
  }

  /** The last word of the alarm at each level. */
  hold(...levels) {
    const lastOf = (level) => this.play(30, () => level).findLast(({ restored }) => !restored);
    return levels.map(lastOf).map((last) => last?.outcome ?? last?.state ?? "-");
  }
}

describe("still levels", () => {
  it("correct a parking place after a magnet has come to stay, also across restarts", () => {
    const site = new Site("never");
    const said = [[0], [0, 80], [30, 80], [0, 80], [33, 80], [0, 80], [28, 80], [0, 80]].flatMap((level) => {
      if (site.ms > 0) site.restart();
      return site.hold(level);
    });
    assert.deepEqual(said.slice(-3), ["cleared", "raised", "cleared"]);
  });

  it("do not take a car for the empty place, although it parks in the very same spot", () => {
    const site = new Site("never");
    const visits = [0.3, -0.2, 0.2, 0, 0.3].flatMap((residue) => [[8], [0, residue]]);
    assert.deepEqual(site.hold([0], ...visits).slice(1), Array(5).fill(["raised", "cleared"]).flat());
  });

  it("know the empty place again after a second car has come and gone beside the first", () => {
    const site = new Site("never");
    const said = site.hold([0], [8], [0], [7], [7, 6], [7], [7, 7], [7], [0], [9]);
    assert.equal(said.at(-1), "raised");
    assert.equal(site.machine.raised, true);
  });

  it("keep count of two cars on a driveway, while one stands for days", () => {
    const said = new Site("auto").hold([0], [4], [4, 3], [4], [4, 3.1], [4], [4, 3], [4], [0]);
    assert.equal(said.join(), "-,stayed,stayed,left,stayed,left,stayed,left,left");
  });

  it("let a car that parked in three moves leave in one", () => {
    assert.equal(
      new Site("auto").hold([0], [3], [3, 3], [0, 3, 4], [0], [-3]).join(),
      "-,stayed,stayed,stayed,left,stayed",
    );
  });

  for (const [settleAfter, expected] of [
    ["auto", "-,left,stayed"],
    ["never", "raised,cleared,raised"],
  ]) {
    it(`take the owner's word that a car is there, with settleAfter ${settleAfter}`, () => {
      const site = new Site(settleAfter);
      site.hold([6]);
      assert.equal(site.machine.declareOccupied(), true);
      site.restart();
      assert.equal(site.hold([6], [0], [5]).join(), expected);
    });

    it(`go on from the saved state of a release that had none, with settleAfter ${settleAfter}`, () => {
      const site = new Site(settleAfter);
      site.hold([0], [6]);
      site.restart((memory) => ({ ...memory, rule: { ...memory.rule, levels: undefined } }));
      assert.deepEqual(site.hold([6], [0], [5]).slice(1), expected.split(",").slice(1));
    });
  }
});

describe("a vehicle's direction", () => {
  const turning = (sign) => (t) =>
    [Math.cos(sign * t), Math.sin(sign * t)].map((v) => 4 * v * Math.exp(-((t - 5) ** 2)));

  function clearOf(changeAt, inward) {
    const site = new Site("auto", { inward });
    site.hold([0]);
    return site.play(20, changeAt).at(-1);
  }

  it("is in or out by the way that the field turns", () => {
    const { rotation, direction } = clearOf(turning(1), "");
    assert.ok(rotation[2] > 0.99);
    assert.equal(direction, null);
    assert.deepEqual(
      [1, -1].map((sign) => clearOf(turning(sign), rotation.join()).direction),
      ["in", "out"],
    );
  });

  it("is null for a change along one line, and for a turn about another axis", () => {
    assert.equal(clearOf((t) => [4 * Math.exp(-((t - 5) ** 2))], "0,0,1").direction, null);
    assert.equal(clearOf(turning(1), "1,0,0").direction, null);
  });

  it("refuses an inward that is no direction", () => {
    for (const inward of ["0,0,0", "1,2", "north"])
      assert.throws(() => new Site("auto", { inward }), /inward must be the alarm.rotation/);
  });
});
