const { principalAxes } = require("../../../dist/lib/signal/principal-axes");
const { assertNear } = require("../../support/tools");

describe("principal axes", () => {
  it("are the long, the short and the normal axis of an ellipse", () => {
    const angles = Array.from({ length: 36 }, (_, n) => (n * Math.PI) / 18);
    const { centre, axes } = principalAxes(angles.map((a) => [1 + 3 * Math.cos(a), 2 + 4 * Math.cos(a), Math.sin(a)]));
    assertNear(centre, [1, 2, 0], 1e-9);
    assertNear(axes.flat().map(Math.abs), [0.6, 0.8, 0, 0, 0, 1, 0.8, 0.6, 0], 1e-9);
  });
});
