const assert = require("node:assert/strict");
const fc = require("fast-check");
const { RingBuffer } = require("../../../dist/lib/signal/ring-buffer");

describe("a ring buffer", () => {
  it("holds the newest items as an array would, and gives back the ones that it drops", () => {
    const property = fc.property(fc.integer({ min: 1, max: 6 }), fc.array(fc.nat()), (capacity, items) => {
      const buffer = new RingBuffer(capacity);
      const dropped = items.flatMap((item) => buffer.push(item) ?? []);
      const kept = items.slice(-capacity);
      assert.deepEqual([...dropped, ...buffer.toArray()], items);
      for (let index = -7; index < 7; index++) assert.equal(buffer.at(index), kept.at(index));
    });
    fc.assert(property, { seed: 1 });
  });

  it("goes on in order after some items are removed", () => {
    const buffer = new RingBuffer(3);
    for (const item of [1, 2, 3, 4]) buffer.push(item);
    buffer.retain((item) => item !== 3);
    for (const item of [5, 6]) buffer.push(item);
    assert.deepEqual([buffer.drain(), buffer.length], [[4, 5, 6], 0]);
  });
});
