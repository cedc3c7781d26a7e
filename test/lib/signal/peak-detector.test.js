const assert = require("node:assert/strict");
const { findPeaks } = require("../../../dist/lib/signal/peak-detector");

describe("the peak detector", () => {
  it("finds each peak and trough that the series has left", () => {
    assert.deepEqual(findPeaks([0, 3, 5, 2, -4, -1, 6, 7], 2), [2, 4]);
  });

  it("ignores a dip within the hysteresis", () => {
    assert.deepEqual(findPeaks([0, 5, 4, 6, 0], 2), [3]);
  });
});
