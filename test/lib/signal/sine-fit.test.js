const { fitSinusoid } = require("../../../dist/lib/signal/sine-fit");
const { noise, series } = require("../../support/recordings");
const { assertNear } = require("../../support/tools");

describe("a sine fit", () => {
  const jitter = noise(1);
  const samples = series(200, (n) => 27 * n + 5 * jitter()).map((monotonicMs) => ({
    monotonicMs,
    field: [20 + 2 * Math.cos(2 * Math.PI * 0.05 * monotonicMs + 1), -5, NaN],
  }));

  it("finds the amplitude from slow, uneven samples", () => {
    assertNear(fitSinusoid(samples, 50), { amplitudes: [2, 0, 0], residualRms: [0, 0, 0] }, 0.03);
  });

  it("leaves another frequency in the residual", () =>
    assertNear(fitSinusoid(samples, 60).residualRms[0], Math.SQRT2, 0.05));
});
