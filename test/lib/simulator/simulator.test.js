const assert = require("node:assert/strict");
const { scenarioField } = require("../../..");
const { bench } = require("../../support/bench");
const { assertNear } = require("../../support/tools");

describe("the simulator", () => {
  it("has the manual's noise", () => {
    const { chip, field } = bench();
    chip.noisy = true;
    const errors = Array.from({ length: 2000 }, () => field()[0] - 20);
    assertNear((1000 * Math.hypot(...errors)) / Math.sqrt(errors.length), 15.5, 1.5);
  });

  it("refuses POLL and CMM while the other runs, and stops on a CMM read or a TMRC write", () => {
    const { chip } = bench();
    assert.deepEqual([chip.write(0x00, [0x70]), chip.write(0x01, [0x79]), chip.write(0x00, [0])], [true, false, true]);
    for (const access of [() => chip.read(0x01, 1), () => chip.write(0x0b, [0x96])]) {
      assert.deepEqual([chip.write(0x01, [0x79]), chip.write(0x00, [0x70])], [true, false]);
      access();
      assert.equal(chip.mode, "idle");
    }
  });

  it("has four scenarios that differ as their names say", () => {
    const track = (scenario, seconds) =>
      Array.from({ length: 400 }, (_, n) => scenarioField(scenario, [20, -5, 45], (n * seconds) / 400));
    const reach = (fields) => Math.max(...fields.map(([x, y, z]) => Math.hypot(x - 20, y + 5, z - 45)));
    assert.equal(reach(track("earth", 60)), 0);
    assertNear(reach(track("vehicle", 20)), 8, 1);
    assertNear(reach(track("storm", 3600)), 0.9, 0.3);
    assert.ok(reach(track("tumble", 20)) > 90);
    for (const field of track("tumble", 20)) assertNear(Math.hypot(...field), Math.hypot(20, -5, 45), 1e-9);
  });
});
