const assert = require("node:assert/strict");
const { Settings } = require("luxon");
const { DailyUse } = require("../../../dist/lib/meter/daily-use");

/** A node's saved state, as a restart finds it. */
function memory() {
  let current = () => undefined;
  return {
    read: () => JSON.parse(JSON.stringify(current() ?? null)) ?? undefined,
    track: (_, getter) => (current = getter),
  };
}

describe("a meter's daily use", () => {
  const at = (day, hour, minute = 0) => new Date(2025, 2, day, hour, minute).getTime();

  it("splits a use at local midnight, and goes on after a restart", () => {
    const state = memory();
    const before = new DailyUse(state, "days", "L");
    before.add(2, at(14, 23, 59));
    before.add(3, at(15, 0, 1));
    const after = new DailyUse(state, "days", "L");
    after.add(4, at(15, 9));
    assert.deepEqual(after.days, { "2025-03-14": 2, "2025-03-15": 7 });
  });

  it("starts the next day at midnight after one whose own midnight was skipped", () => {
    Settings.defaultZone = "America/Santiago";
    try {
      const daily = new DailyUse(memory(), "days", "L");
      daily.add(1, Date.parse("2025-09-07T12:00:00-03:00"));
      daily.add(2, Date.parse("2025-09-08T00:30:00-03:00"));
      assert.deepEqual(
        [daily.days, daily.on(Date.parse("2025-09-08T23:00:00-03:00"))],
        [{ "2025-09-07": 1, "2025-09-08": 2 }, 2],
      );
    } finally {
      Settings.defaultZone = "system";
    }
  });

  it("follows a new unit, or starts again if it cannot", () => {
    const state = memory();
    new DailyUse(state, "days", "L").add(250, at(14, 9));
    assert.deepEqual(new DailyUse(state, "days", "m3").days, { "2025-03-14": 0.25 });
    assert.deepEqual(new DailyUse(state, "days", undefined).days, {});
  });

  it("keeps the last 31 days", () => {
    const use = new DailyUse(memory(), "days", "L");
    for (let day = 1; day <= 40; day++) use.add(1, at(day, 12));
    const dates = Object.keys(use.days);
    assert.deepEqual([dates.length, dates[0], dates.at(-1)], [31, "2025-03-10", "2025-04-09"]);
  });
});
