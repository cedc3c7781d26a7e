const assert = require("node:assert/strict");
const fc = require("fast-check");
const { bench } = require("../../support/bench");
const { assertNear, sum } = require("../../support/tools");
const { cycleCounts, listen, World } = require("../../support/world");

const FASTEST = { ...cycleCounts(50), rate: 600 };
const SELF_TEST = { timeoutUs: 120, periods: 4 };

function start(traits, properties) {
  const world = new World();
  const parts = world.add(properties);
  Object.assign(parts.chip, traits);
  async function settled(promise) {
    let done;
    promise.then(
      (value) => (done = value),
      (error) => (done = error),
    );
    while (!done) await world.clock.advance(5);
    return done;
  }
  return { ...parts, world, clock: world.clock, settled };
}

/** Each axis carries the number of its conversion. */
const numbered = (_, n) => [1, 2, 3].map((axis) => axis + (n % 1000) / 10);
const numbersOf = ({ field }) => field.map((value, axis) => Math.round(10 * (value - axis - 1)));

describe("silicon that differs from the manual", () => {
  it("is probed once", () => {
    const traitsOf = (traits) =>
      Object.values(bench({}, (chip) => Object.assign(chip, traits)).driver.traits)
        .map(Number)
        .join("");
    assert.deepEqual([{}, { noBurst: true }, { fixedHandshake: true }, { blankSums: true }].map(traitsOf), [
      "111",
      "011",
      "101",
      "110",
    ]);
  });

  it("gives right values through brown-outs at any moment, whichever ways it differs", async function () {
    this.timeout(0);
    const traits = fc.subarray(["noBurst", "fixedHandshake", "blankSums", "lateStop", "tear"]);
    const transfers = fc.array(fc.integer({ min: 1, max: 60 }), { minLength: 1, maxLength: 6 });
    const property = fc.asyncProperty(
      traits,
      fc.constantFrom(100, 200),
      fc.boolean(),
      transfers,
      async (names, count, streams, dips) => {
        const { sensor, chip, bus, clock, settled } = start(
          Object.fromEntries(names.map((name) => [name, true])),
          cycleCounts(count),
        );
        const user = listen(sensor);
        sensor.listen(user, streams);
        const { read } = bus;
        const left = [...dips];
        bus.read = (...args) => {
          if (--left[0] === 0) chip.reset(left.shift());
          return read.apply(bus, args);
        };
        const answers = [];
        for (let trigger = 0; trigger < 200 && (left.length > 0 || !answers.at(-1)?.field); trigger++) {
          answers.push(await settled(sensor.measure()));
        }
        await clock.advance(1000);
        assert.equal(sensor.state.phase, "ready");
        for (const { field } of [...user.samples, ...answers].filter((each) => each.field))
          assertNear(field, [20, -5, 45], 0.014);
      },
    );
    await fc.assert(property, { seed: Number(process.env.SEED ?? 1), numRuns: Number(process.env.RUNS ?? 200) });
  });

  for (const rate of [150, 2.3]) {
    it(`is waited for when it stops late and converts slowly, at ${rate} Hz`, async () => {
      const { sensor, chip, clock, settled } = start({ lateStop: true, slow: 1.15 }, { rate });
      const madeAtMs = [];
      chip.field = (timeMs) => numbered(timeMs, madeAtMs.push(timeMs) - 1);
      const { states } = listen(sensor);
      for (let round = 0; round < 20; round++) {
        await clock.advance(round * 1.3);
        assert.deepEqual((await settled(sensor.selfTest(SELF_TEST))).findings.coils, { x: true, y: true, z: true });
        const askedAtMs = clock.nowMs();
        assert.ok(madeAtMs[numbersOf(await settled(sensor.measure()))[0]] > askedAtMs);
      }
      assert.deepEqual([chip.counters.rejected, states.length], [0, 2]);
    });
  }

  it("gives no torn value at the fastest setting, but a lower rate and a warning", async () => {
    const { sensor, world, clock } = start({ tear: true, field: numbered }, FASTEST);
    world.busHz = 100_000;
    const { samples } = listen(sensor);
    await clock.advance(5000);
    assert.ok(samples.length > 700 && samples.every((sample) => new Set(numbersOf(sample)).size === 1));
    assert.match(world.warnings.join("\n"), /^[^\n]*tearing.*150 Hz in place of 533 Hz[^\n]*$/);
  });

  for (const tear of [true, false]) {
    it(`${tear ? "drops and counts" : "keeps"} the reads of a late host, where it ${tear ? "tears" : "does not tear"}`, async () => {
      const { sensor, world, clock } = start({ tear, field: numbered });
      const { samples } = listen(sensor);
      for (let lateMs = 15; lateMs < 26; lateMs += 0.5) {
        await clock.advance(500);
        while (clock.timers[0].atMs - clock.nowMs() < 20) await clock.advance(1);
        clock.blockMs(clock.timers[0].atMs - clock.nowMs() + 2 + lateMs);
      }
      await clock.advance(500);
      assert.ok(samples.every((sample) => new Set(numbersOf(sample)).size === 1));
      assert.equal(sum(samples.map(({ lost }) => lost)) > 4, tear);
      assert.deepEqual(world.warnings, []);
    });
  }

  it("has its dead coil named when that keeps conversions from finishing, and recovers only by a real one", async () => {
    const { sensor, chip, clock, settled } = start({ deadHangs: true, deadCoils: "z" });
    sensor.join({});
    assert.match(String(await settled(sensor.measure())), /RM3100_COIL: The z coil.*Register 0x33 read 0xbf/);
    assert.deepEqual((await settled(sensor.selfTest(SELF_TEST))).findings.coils, { x: true, y: true, z: false });
    // The coil passes its test again, but conversions still do not finish.
    Object.assign(chip, { deadCoils: "", slow: 1e6 });
    await clock.advance(3000);
    assert.match(String(sensor.state.error), /RM3100_TIMEOUT.*Register 0x34 read 0x.. 0x0a 0x22/);
    chip.slow = 1;
    await clock.advance(1000);
    assert.equal(sensor.state.phase, "ready");
  });
});
