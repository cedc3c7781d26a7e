const assert = require("node:assert/strict");
const { Instant } = require("../../dist/lib/instant");
const { FakeClock } = require("../support/fake-clock");

describe("an instant", () => {
  it("keeps its age when the wall clock steps, and moves its wall time along", () => {
    const clock = new FakeClock();
    const instant = new Instant(clock, -3000);
    clock.wallOffsetMs += 1e9;
    assert.deepEqual([instant.ageMs, instant.wallMs], [3000, clock.wallMs() - 3000]);
  });

  it("that was saved counts as now on a clock that is behind, and has its true age once that is set", () => {
    const clock = new FakeClock();
    const instant = Instant.restore(clock, clock.wallMs() + 1e9);
    assert.equal(instant.ageMs, 0);
    clock.wallOffsetMs += 1e9 + 5000;
    assert.equal(instant.ageMs, 5000);
  });
});
