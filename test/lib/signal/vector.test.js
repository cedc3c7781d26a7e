const assert = require("node:assert/strict");
const { cross, lerp, magnitude, revive } = require("../../../dist/lib/signal/vector");

describe("vectors", () => {
  it("have a length over their measured axes", () => assert.equal(magnitude([3, NaN, 4]), 5));

  it("have a right-handed cross product", () => assert.deepEqual(cross([1, 0, 0], [0, 1, 0]), [0, 0, 1]));

  it("interpolate, and keep whichever end has an axis", () => {
    assert.deepEqual(lerp([0, NaN, 7], [8, 2, NaN], 0.25), [2, 2, 7]);
  });

  it("get their unmeasured axes back after JSON", () => {
    assert.deepEqual(revive(JSON.parse(JSON.stringify([1, NaN, 3]))), [1, NaN, 3]);
  });
});
