const assert = require("node:assert/strict");
const { TurnCounter } = require("../../../dist/lib/meter/counter");
const { upgraded } = require("../../../dist/lib/meter/saved");
const { Magnet } = require("../../support/magnet");
const { assertNear } = require("../../support/tools");

/** A counter whose saved pattern is a hand's rocking, ten times the magnet's size, with this many turns counted on it. */
function deafCounter(trust) {
  const hand = Object.assign(new Magnet(), { size: 50, hertz: 1, centre: [-30, -5, 45] });
  const earlier = new TurnCounter(() => undefined);
  hand.play(earlier, 6);
  const { pattern, drift } = earlier.memory;
  const magnet = new Magnet();
  let position = 0;
  const saved = upgraded({ turns: trust, total: trust, pattern, drift, owedTurns: 0, forwardTurns: trust });
  const counter = new TurnCounter((progress) => (position = progress.position), saved);
  function use(turns) {
    magnet.hertz = 2;
    magnet.play(counter, turns / 2);
    magnet.hertz = 0;
    magnet.play(counter, 10);
    return position;
  }
  use(0);
  return { counter, use };
}

describe("a saved pattern that does not fit the magnet", () => {
  it("yields to the next use if it has counted little, and that use is counted", () => {
    const { counter, use } = deafCounter(6);
    assertNear(use(60), 60, 1.5);
    assert.equal(counter.condition, "counting");
  });

  it("is a fault if it has counted much, since the signal that it ignores is a smaller copy of it", () => {
    const { counter, use } = deafCounter(5000);
    assertNear(use(60), 0, 0.1);
    assert.equal(counter.condition, "doubtful");
    assertNear(counter.ignored, { swing: 10, turns: 60 }, 1.5);
  });

  it("yields when the owner says so, with the turns that were ignored", () => {
    const { counter, use } = deafCounter(5000);
    use(60);
    counter.acceptRival();
    assertNear(use(10), 70, 1.5);
  });

  it("yields to enough ordinary use, with no command", () => {
    const { use } = deafCounter(100);
    const counts = [200, 200, 200].map(use);
    assertNear(counts, [0, 0, 600], 0.02 * 600);
  });
});
