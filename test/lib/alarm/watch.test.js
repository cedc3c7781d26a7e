const assert = require("node:assert/strict");
const { watching } = require("../../support/watching");
const { World } = require("../../support/world");

describe("an alarm on a live sensor", () => {
  function start(settings) {
    const world = new World();
    const parts = world.add();
    const { watch, events } = watching(parts.sensor, settings);
    /** Holds x at a value for `seconds`, and gives the events of that time. */
    async function hold(x, seconds) {
      parts.chip.field = () => [x, -5, 45];
      await world.clock.advance(1000 * seconds);
      return events.splice(0).join();
    }
    return { ...parts, clock: world.clock, watch, hold };
  }

  it("does not count an outage as time for which a breach has held", async () => {
    const { bus, hold } = start({ xHigh: 30, raiseAfter: 3 });
    await hold(35, 2);
    bus.present = false;
    assert.equal(await hold(35, 5), "fault");
    bus.present = true;
    assert.equal(await hold(35, 2), "recovered");
    assert.equal(await hold(35, 2), "raised");
  });

  it("times its waits by the monotonic clock, whichever way the wall clock steps", async () => {
    const { clock, hold } = start({ xHigh: 30, raiseAfter: 3, clearAfter: 3 });
    await hold(35, 1);
    clock.wallOffsetMs += 3_600_000;
    assert.deepEqual([await hold(35, 1), await hold(35, 2), await hold(20, 1)], ["", "raised", ""]);
    clock.wallOffsetMs -= 3_600_000;
    assert.equal(await hold(20, 3), "cleared");
  });

  it("takes the present field as the background on reset", async () => {
    const { watch, hold } = start({ mode: "baseline" });
    assert.deepEqual([await hold(20, 3), await hold(30, 1)], ["", "raised"]);
    watch.reset();
    assert.deepEqual([await hold(30, 3), await hold(20, 1)], ["cleared", "raised"]);
  });
});
