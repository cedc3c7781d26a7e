const assert = require("node:assert/strict");
const { packConversion, unpackConversion } = require("../../../dist/lib/acquisition/protocol");
const { SampleMean } = require("../../../dist/lib/sensor/mean");
const { listen, World } = require("../../support/world");

describe("a sample", () => {
  async function firstSample(properties) {
    const world = new World();
    const { samples } = listen(world.add(properties).sensor);
    await world.clock.advance(500);
    return samples[0];
  }

  it("keeps every field in a mean", async () => {
    const sample = await firstSample({});
    const mean = new SampleMean();
    mean.add(sample);
    assert.deepEqual(mean.value, Object.fromEntries(Object.entries(sample).filter(([, value]) => value !== undefined)));
  });

  it("keeps every field through the hum filter", async () => {
    const [plain, filtered] = await Promise.all([{}, { humFilter: true }].map(firstSample));
    assert.deepEqual(Object.keys(filtered).sort(), Object.keys(plain).sort());
  });

  it("keeps every field between processes", () => {
    const conversion = { atMs: 12.5, counts: [1, NaN, -3], skipped: 2, restarted: true };
    const numbers = [7];
    packConversion(conversion, numbers);
    assert.deepEqual(unpackConversion(JSON.parse(JSON.stringify(numbers)), 1), conversion);
  });

  it("still has the released name of its monotonic time", async () => {
    const { steadyMs, monotonicMs } = await firstSample({});
    assert.ok(steadyMs > 0 && steadyMs === monotonicMs);
  });
});
