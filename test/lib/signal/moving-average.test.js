const assert = require("node:assert/strict");
const { Ema, VectorEma, VectorMean } = require("../../../dist/lib/signal/moving-average");
const { assertNear } = require("../../support/tools");

describe("moving averages", () => {
  for (const steps of [1, 10, 533]) {
    it(`cover 63% of a step in one time constant, in ${steps} samples`, () => {
      const average = new Ema(1000);
      for (let step = 0; step < steps; step++) average.update(1, 1000 / steps);
      assertNear(average.value, 1 - 1 / Math.E, 1e-9);
    });
  }

  it("of vectors start at their first input", () => {
    assert.deepEqual(new VectorEma(1000).update([1, 2, 3], 10), [1, 2, 3]);
  });

  it("weigh each axis by the vectors that have it", () => {
    const mean = new VectorMean();
    mean.add([1, 1, NaN], 3);
    mean.add([5, NaN, NaN]);
    assert.deepEqual(mean.value, [2, 1, NaN]);
  });
});
