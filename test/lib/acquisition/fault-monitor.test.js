const assert = require("node:assert/strict");
const { assertNear, sum } = require("../../support/tools");
const { watching } = require("../../support/watching");
const { cycleCounts, listen, World } = require("../../support/world");

const FASTEST = { ...cycleCounts(50), rate: 600 };
const SPEEDS = { "533 Hz": FASTEST, "37 Hz": {}, "1.2 Hz": { rate: 1.2 } };

function start(properties) {
  const world = new World();
  const parts = world.add(properties);
  const advance = (seconds) => world.clock.advance(1000 * seconds);
  /** The message of the error, if the promise is refused. */
  async function outcome(promise) {
    const settled = promise.catch(String);
    await advance(1);
    return settled;
  }
  return { ...parts, world, advance, outcome };
}

describe("a coil that dies", () => {
  for (const [speed, properties] of Object.entries(SPEEDS)) {
    it(`is an outage that names the axis, and its 0 reaches nobody, at ${speed}`, async () => {
      const { sensor, chip, advance } = start(properties);
      const { samples } = listen(sensor);
      const { events } = watching(sensor, { zHigh: 40 });
      await advance(2);
      chip.deadCoils = "z";
      await advance(3);
      assert.match(String(sensor.state.error), /^RM3100_COIL: The z coil.*axes to "xy"/);
      chip.deadCoils = "";
      await advance(2);
      assert.deepEqual(events, ["raised", "fault", "recovered"]);
      for (const { field } of samples) assertNear(field, [20, -5, 45], 0.03);
    });
  }

  it("fails triggers, still answers a self-test, and can be left out with axes", async () => {
    const { sensor, chip, outcome } = start();
    chip.deadCoils = "x";
    sensor.join({});
    assert.match(await outcome(sensor.measure()), /RM3100_COIL/);
    const { findings } = await outcome(sensor.selfTest({ timeoutUs: 120, periods: 4 }));
    assert.deepEqual([findings.coils, sensor.state.phase], [{ x: false, y: true, z: true }, "fault"]);
    sensor.configure({ axes: "yz" });
    assertNear((await outcome(sensor.measure())).field.slice(1), [-5, 45], 0.007);
  });

  it("is found where the field was 0 already, which by itself is no fault", async () => {
    const { sensor, chip, advance } = start();
    chip.field = () => [0, 0, 0];
    const { samples, states } = listen(sensor);
    await advance(20);
    assert.deepEqual([states.at(-1).phase, states.length, sum(samples.map(({ lost }) => lost))], ["ready", 2, 0]);
    assertNear(samples.length, 750, 10);
    chip.deadCoils = "y";
    await advance(6);
    assert.equal(sensor.state.error.code, "RM3100_COIL");
  });

  it("is found when it sticks at another value", async () => {
    const { sensor, chip, advance } = start();
    Object.assign(chip, { noisy: true, deadCoils: "y", deadCounts: 77 });
    listen(sensor);
    await advance(62);
    assert.equal(sensor.state.error.code, "RM3100_COIL");
  });

  it("is not suspected of a field that swings through 0", async () => {
    const { sensor, chip, advance } = start(FASTEST);
    chip.field = (_, n) => [[5, 0, -5, 0][n % 4], 10, 45];
    const { samples } = listen(sensor);
    await advance(3);
    assert.equal(sum(samples.map(({ lost }) => lost)), 0);
    assert.ok(samples.length > 1500 && samples.every(({ field }, n) => n < 4 || field[0] === samples[n - 4].field[0]));
  });

  it("is found on an axis that a sleeping chip does not watch", async () => {
    const { sensor, chip, advance } = start();
    const { events } = watching(sensor, { engine: "chip", xLow: 10, xHigh: 30 });
    await advance(1);
    chip.deadCoils = "z";
    await advance(4);
    assert.deepEqual([events, sensor.state.error.code], [["fault"], "RM3100_COIL"]);
  });
});

describe("corrupt results under the chip engine", () => {
  it("are an outage, which no coil test ends", async () => {
    const { sensor, chip, bus, advance } = start();
    const { events } = watching(sensor, { engine: "chip", xLow: 10, xHigh: 30 });
    await advance(1);
    bus.spikes = 1e6;
    chip.field = () => [40, -5, 45];
    await advance(15);
    assert.deepEqual(events, ["fault"]);
    bus.spikes = 0;
    await advance(2);
    assert.deepEqual(events, ["fault", "recovered", "raised"]);
  });
});

describe("another program that changes the gain during a stream", () => {
  const writes = { "sums two conversions": [0x0a, [2]], "changes a cycle count a little": [0x08, [0, 203]] };
  for (const [speed, properties] of Object.entries(SPEEDS)) {
    for (const [what, write] of Object.entries(writes)) {
      it(`lets no wrong value out when it ${what}, at ${speed}`, async () => {
        const { sensor, chip, world, advance } = start(properties);
        const { samples } = listen(sensor);
        for (let round = 0; round < 4; round++) {
          await advance(2.0013);
          chip.write(...write);
        }
        await advance(3);
        for (const { field } of samples) assertNear(field, [20, -5, 45], 0.03);
        assertNear(samples.at(-1).monotonicMs, world.clock.nowMs(), 1000);
        assert.match(world.warnings.join(), /no other program/);
      });
    }
  }
});
