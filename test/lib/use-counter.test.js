const assert = require("node:assert/strict");
const { UseCounter } = require("../../dist/lib/home-assistant/use-counter");

/** The Use of each run, which is a meter's id and its count. */
function usesOf(...runs) {
  let current = () => undefined;
  const state = { read: () => current(), track: (_, getter) => (current = getter) };
  return runs.map(([meterId, counted]) => new UseCounter("device", meterId, state).useFor(counted));
}

describe("Home Assistant's Use", () => {
  it("goes on from where it was when the count goes back", () =>
    assert.deepEqual(usesOf(["a", 9000], ["a", 10], ["a", 15]), [9000, 9000, 9005]));

  it("does not jump when the source is changed, or changed back", () =>
    assert.deepEqual(
      usesOf(["a", 9000], ["b", 10], ["a", 9000], ["a", 9005], ["c", 50_000]),
      [9000, 9000, 9000, 9005, 9005],
    ));
});
