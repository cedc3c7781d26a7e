const assert = require("node:assert/strict");
const { LeastSquares } = require("../../../dist/lib/signal/least-squares");
const { assertNear } = require("../../support/tools");

describe("least squares", () => {
  const line = [0, 1, 2].map((x) => [1, x]);

  it("fits a line", () => assertNear(new LeastSquares(line).solve([0, 2, 1]), [0.5, 0.5], 1e-12));

  it("ignores a row without weight", () => {
    assertNear(new LeastSquares(line, { weights: [1, 1, 0] }).solve([1, 3, 99]), [1, 2], 1e-12);
  });

  it("has no answer where the rows leave it open, unless there is a ridge", () => {
    const rows = [0, 1].map(() => [1, 1]);
    assert.equal(new LeastSquares(rows).solve([2, 2]), undefined);
    assertNear(new LeastSquares(rows, { ridge: [0, 1] }).solve([2, 2]), [2, 0], 1e-12);
  });

  it("gives the slope as a filter of the targets", () =>
    assertNear(new LeastSquares(line).kernel(1), [-0.5, 0, 0.5], 1e-12));
});
