const assert = require("node:assert/strict");
const { predictionError } = require("../../../dist/lib/signal/linear-prediction");
const { gaussian, series } = require("../../support/recordings");
const { assertNear } = require("../../support/tools");

describe("the error of linear prediction", () => {
  const tones = (n) => 10 * Math.sin(0.3 * n) + 3 * Math.sin(2.1 * n);

  it("is about the noise", () => {
    const random = gaussian(1);
    assertNear(predictionError(series(500, () => 40 + 0.5 * random())), 0.53, 0.05);
  });

  it("leaves out sinusoids", () => assert.ok(predictionError(series(500, tones)) < 0.05));
});
