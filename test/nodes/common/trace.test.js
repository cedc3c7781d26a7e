const assert = require("node:assert/strict");
const { replay, undeploy } = require("../../support/flow");
const { recording, series } = require("../../support/recordings");

describe("a node's trace", () => {
  afterEach(undeploy);
  const flips = (count) => recording(series(count, (n) => [n % 2 ? 35 : 20, -5, 45]));

  it("logs each decision with its sample's time", async () => {
    const { traces } = await replay(flips(3), { a: { type: "alarm", xHigh: 30, trace: true } });
    assert.match(
      traces().join("\n"),
      /^trace 2024-05-13T22:00:01.000Z raised: .* above the limit.*\ntrace .*:02.000Z cleared/,
    );
  });

  it("is off unless it is asked for", async () => {
    assert.deepEqual((await replay(flips(3), { a: { type: "alarm", xHigh: 30 } })).traces(), []);
  });

  it("cannot flood the log", async () => {
    const { traces } = await replay(flips(1000), { a: { type: "alarm", xHigh: 30, trace: true } });
    assert.deepEqual([traces().length, /left out/.test(traces().at(-1))], [301, true]);
  });
});
