const assert = require("node:assert/strict");
const { differences, median, quantile, robustSigma } = require("../../../dist/lib/signal/statistics");
const { gaussian, series } = require("../../support/recordings");
const { assertNear } = require("../../support/tools");

describe("statistics", () => {
  it("gives the median of an odd, an even and an empty list", () => {
    assert.deepEqual([[10, 2, 9], [4, 1, 2, 100], []].map(median), [9, 3, NaN]);
  });

  it("sorts short and long lists alike, with NaN last", () => {
    const random = gaussian(2);
    for (let length = 1; length < 40; length++) {
      const values = series(length, (n) => (n % 5 === 1 ? NaN : random()));
      const sorted = Float64Array.from(values).sort();
      assert.deepEqual(
        values.map((_, at) => quantile(values, at / (length - 1) || 0)),
        [...sorted],
      );
    }
  });

  it("gives a quantile", () => assert.equal(quantile([5, 1, 4, 2, 3], 0.75), 4));

  it("gives differences at a lag", () => assert.deepEqual(differences([1, 4, 9, 16], 2), [8, 12]));

  it("finds the standard deviation of noise despite outliers", () => {
    const random = gaussian(1);
    assertNear(robustSigma(series(5000, (n) => (n % 100 ? 7 + 2 * random() : 1e6))), 2, 0.1);
  });
});
