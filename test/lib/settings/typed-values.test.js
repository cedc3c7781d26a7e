const assert = require("node:assert/strict");
const { alarmSchema } = require("../../../dist/lib/alarm/settings");
const { converted, isLikelyPerTurn } = require("../../../dist/lib/meter/volume");
const { changesForMerge } = require("../../../dist/lib/sensor/merge");
const { sensorSchema } = require("../../../dist/lib/sensor/settings");
const { parseSettings } = require("../../../dist/lib/settings/schema");

describe("what users type", () => {
  it("durations may have a unit", () => {
    const seconds = (clearAfter) => parseSettings(alarmSchema, { zHigh: 1, clearAfter }).clearAfter;
    assert.deepEqual(["90s", "5 min", "1h", "2,5"].map(seconds), [90, 300, 3600, 2.5]);
    assert.throws(() => seconds("5 miles"), /clearAfter/);
  });

  it("coordinates may have degree signs and a hemisphere", () => {
    const { latitude, longitude } = parseSettings(sensorSchema, { latitude: "33.5° S", longitude: "3°30′W" });
    assert.deepEqual([latitude, longitude], [-33.5, -3.5]);
    assert.throws(() => parseSettings(sensorSchema, { latitude: "3 W", longitude: 1 }), /latitude/);
  });

  it("a volume per turn is converted, and questioned if no meter has it", () => {
    assert.equal(converted(0.002, "m³", "L"), 2);
    assert.deepEqual(
      [isLikelyPerTurn(0.05, "L"), isLikelyPerTurn(0.00005, "L"), isLikelyPerTurn(0.01, "m3")],
      [true, false, true],
    );
  });
});

describe("merging two config nodes", () => {
  const side = (properties, hasMeter = false) => ({ settings: parseSettings(sensorSchema, properties), hasMeter });

  it("carries a driveway's hum filter over, unless a meter needs the speed", () => {
    assert.deepEqual(changesForMerge(side({}), side({ humFilter: true })), { humFilter: true });
    assert.deepEqual(changesForMerge(side({ rate: 600 }, true), side({ humFilter: true })), {});
  });

  it("carries a meter's rate over, and a position only into a blank", () => {
    const meter = side({ rate: 600, latitude: 1, longitude: 2 }, true);
    assert.deepEqual(changesForMerge(side({}), meter), { rate: 600, latitude: 1, longitude: 2 });
    assert.deepEqual(changesForMerge(side({ latitude: 5, longitude: 6 }), meter), { rate: 600 });
  });
});
