const { mahalanobisDistance, updateCovariance, ZERO_COVARIANCE } = require("../../../dist/lib/signal/covariance");
const { gaussian } = require("../../support/recordings");
const { assertNear } = require("../../support/tools");

describe("the Mahalanobis distance", () => {
  const random = gaussian(1);
  let covariance = ZERO_COVARIANCE;
  for (let n = 1; n <= 5000; n++) {
    const along = random();
    covariance = updateCovariance(covariance, [3 * along, 4 * along, NaN], 1 / n);
  }

  it("counts standard deviations along the noise", () => {
    assertNear(mahalanobisDistance([6, 8, 0], covariance, 0.1), 2, 0.06);
  });

  it("has only the floor across the noise", () => {
    assertNear(mahalanobisDistance([-0.4, 0.3, 0], covariance, 0.1), 5, 1e-6);
  });
});
