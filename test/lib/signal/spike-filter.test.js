const assert = require("node:assert/strict");
const { SpikeFilter } = require("../../../dist/lib/signal/spike-filter");

function spikesIn(values) {
  const filter = new SpikeFilter({ least: 1, steps: 5 });
  const fields = values.map((x) => [x, 0, 0]);
  return values.slice(1, -1).filter((_, at) => filter.isSpike(...fields.slice(at, at + 3)));
}

describe("the spike filter", () => {
  it("finds a single bad sample", () => assert.deepEqual(spikesIn([0, 0.1, 30, 0, 0.1]), [30]));

  it("passes a step", () => assert.deepEqual(spikesIn([0, 0, 30, 30, 30]), []));

  it("soon passes a signal that alternates", () => {
    assert.ok(spikesIn(Array.from({ length: 100 }, (_, n) => 10 * (n % 2))).length < 10);
  });
});
