const assert = require("node:assert/strict");
const { seededRandom } = require("../../../dist/lib/numbers");
const { assertNear, sum } = require("../../support/tools");
const { cycleCounts, listen, World } = require("../../support/world");

/** A stream whose x field numbers the conversions. */
function streaming(properties, faults = {}) {
  const world = new World();
  const parts = world.add(properties);
  const madeAtMs = [];
  Object.assign(parts.chip, faults, { field: (timeMs) => [(madeAtMs.push(timeMs) % 4000) / 10, 5, 5] });
  const user = listen(parts.sensor);
  const missed = () =>
    sum(
      user.samples
        .slice(1)
        .map(({ field }, at) => (Math.round(10 * (field[0] - user.samples[at].field[0])) + 3999) % 4000),
    );
  const lost = () => sum(user.samples.map((sample) => sample.lost));
  return { ...parts, ...user, world, clock: world.clock, madeAtMs, missed, lost };
}

describe("acquisition, on a fake clock", () => {
  for (const timerSpeed of [0.8, 1, 1.2]) {
    it(`learns a timer that runs at ${timerSpeed} of nominal, and reads it in under 2.5 transfers a sample`, async () => {
      const { clock, bus, samples, madeAtMs, missed, lost } = streaming({ axes: "x", rate: 75 }, { timerSpeed });
      await clock.advance(20_000);
      assert.deepEqual([missed(), lost()], [0, 0]);
      assertNear(samples.length, 1500 * timerSpeed, 5);
      assert.ok(bus.transfers / samples.length < 2.5);
      samples.forEach(({ monotonicMs }, n) => assertNear(monotonicMs, madeAtMs[n], n < 20 ? 2 : 0.7));
    });
  }

  it("answers a trigger within half a second while a 0.075 Hz stream goes on", async () => {
    const { clock, sensor, samples, lost } = streaming({ rate: 0.075 });
    for (let trigger = 0; trigger < 20; trigger++) {
      await clock.advance(6500);
      const askedAtMs = clock.nowMs();
      let answer;
      sensor.measure().then((sample) => (answer = sample));
      await clock.advance(500);
      assert.ok(answer.monotonicMs > askedAtMs);
    }
    assertNear(samples.length, 140 * 0.075, 1.5);
    assert.equal(lost(), 0);
  });

  it("follows a step of the wall clock without calling it a loss", async () => {
    const { clock, samples, lost } = streaming({});
    for (const stepMs of [0, 365 * 86_400_000, -7_200_000]) {
      clock.wallOffsetMs += stepMs;
      await clock.advance(1000);
      assertNear(samples.at(-1).timestamp, clock.wallMs() - 20, 25);
    }
    assert.equal(lost(), 0);
  });

  it("counts what a slow bus loses, and says so once with the cure", async () => {
    const { world, clock, missed, lost } = streaming({ ...cycleCounts(50), rate: 600 });
    await clock.advance(1000);
    world.busHz = 50_000;
    await clock.advance(8000);
    assert.ok(missed() > 1000);
    assertNear(lost(), missed(), 0.1 * missed());
    assert.equal(world.warnings.length, 1);
    assert.match(world.warnings[0], /too slow.*i2c_arm_baudrate/);
  });

  it("counts losses on a 100 kHz bus that only just keeps up with a fast timer", async () => {
    const { world, clock, missed, lost } = streaming(
      { axes: "x", ...cycleCounts(50), rate: 600 },
      { timerSpeed: 1.15 },
    );
    const random = seededRandom(1);
    Object.assign(world, { busHz: 100_000, latchShare: 0 });
    clock.blockMs = (durationMs) =>
      (clock.timeMs += durationMs + 0.03 + 0.04 * random() + (random() < 0.002 ? 5 * random() : 0));
    await clock.advance(10_000);
    assert.ok(missed() > 50);
    assertNear(lost(), missed(), 0.1 * missed());
  });

  it("keeps over a minute of samples for a stalled flow, then counts the rest as lost", async () => {
    const { world, clock, samples, lost } = streaming({ axes: "x", ...cycleCounts(50), rate: 600 });
    await clock.advance(1000);
    world.stalledUntilMs = clock.nowMs() + 100_000;
    await clock.advance(101_000);
    assert.ok(samples.findIndex((sample) => sample.lost > 0) > 61 * 600);
    assert.ok(lost() > 10_000);
    const [first, last] = [0, -1].map((at) => Math.round(10 * samples.at(at).field[0]));
    assert.equal((first - 1 + samples.length + lost()) % 4000, last);
  });

  it("counts an outage in lost", async () => {
    const { clock, bus, samples, lost } = streaming({});
    for (const present of [true, false, true]) {
      bus.present = present;
      await clock.advance(4000);
    }
    assertNear(samples.length + lost(), 12 * 37.5, 2);
  });

  it("calls impossible values an outage once they last", async () => {
    const { clock, bus, states } = streaming({});
    await clock.advance(1000);
    bus.spikes = 1e6;
    await clock.advance(3000);
    assert.match(String(states.at(-1).error), /RM3100_NO_DEVICE.*far beyond its range/);
  });

  it("answers a trigger at the right scale after another program changed the gain", async () => {
    const world = new World();
    const { sensor, chip } = world.add();
    sensor.join({});
    await world.clock.advance(1000);
    chip.write(0x04, [0, 50]);
    const answer = sensor.measure();
    await world.clock.advance(1000);
    assertNear((await answer).field, [20, -5, 45], 0.007);
  });

  it("makes no transfer while nothing listens", async () => {
    const world = new World();
    const { sensor, bus, chip } = world.add();
    sensor.join({});
    await world.clock.advance(1000);
    const { transfers } = bus;
    await world.clock.advance(60_000);
    assert.deepEqual([bus.transfers, chip.mode], [transfers, "idle"]);
  });
});
