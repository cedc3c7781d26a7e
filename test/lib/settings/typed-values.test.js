const assert = require("node:assert/strict");
const { alarmSchema } = require("../../../dist/lib/alarm/settings");
const { converted, isLikelyPerTurn } = require("../../../dist/lib/volume");
const { parsePosition } = require("../../../dist/lib/sensor/position");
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

  it("a position may be pasted whole", () => {
    for (const text of [
      "55.9533, -3.1883",
      "55.9533,-3.1883",
      "(55,9533; -3,1883)",
      "55.9533° N, 3.1883° W",
      "N55.9533 W3.1883",
      "3.1883°W 55.9533°N",
      "55°57′11.88″N 3°11′17.88″W",
    ])
      assert.deepEqual(parsePosition(text), { latitude: 55.9533, longitude: -3.1883 }, text);
    for (const text of ["55,9533", "95, 3", "3 W, 4 E", "Edinburgh"])
      assert.equal(parsePosition(text), undefined, text);
  });

  it("a volume per turn is converted, and questioned if no meter has it", () => {
    assert.equal(converted(0.002, "m³", "L"), 2);
    assert.deepEqual(
      [isLikelyPerTurn(0.05, "L"), isLikelyPerTurn(0.00005, "L"), isLikelyPerTurn(0.01, "m3")],
      [true, false, true],
    );
  });
});
