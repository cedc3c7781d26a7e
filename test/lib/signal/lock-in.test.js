const { LockIn } = require("../../../dist/lib/signal/lock-in");
const { assertNear } = require("../../support/tools");

describe("a lock-in amplifier", () => {
  it("gives the share of the power that is at its frequency", () => {
    const lockIn = new LockIn(50, 2000);
    const wave = (hertz, ms) => Math.sin((2 * Math.PI * hertz * ms) / 1000);
    for (let ms = 0; ms < 20_000; ms += 3) lockIn.add(ms, [wave(50, ms), Math.sqrt(3) * wave(31, ms), 0]);
    assertNear(lockIn.share, 0.25, 0.02);
  });
});
