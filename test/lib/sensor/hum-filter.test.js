const assert = require("node:assert/strict");
const { measureHum } = require("../../../dist/lib/sensor/hum");
const { assertRefused, replay, undeploy } = require("../../support/flow");
const { recording, series } = require("../../support/recordings");
const { assertNear, sum } = require("../../support/tools");
const { watching } = require("../../support/watching");
const { cycleCounts, listen, World } = require("../../support/world");

function start(properties, traits = {}) {
  const world = new World();
  const parts = world.add({ humFilter: true, ...properties });
  Object.assign(parts.chip, traits);
  return { ...parts, ...listen(parts.sensor), world, clock: world.clock };
}

const worstX = (samples) => Math.max(...samples.map(({ field }) => Math.abs(field[0] - 20)));
const down = (decibels) => 10 ** (-decibels / 20);

describe("the hum filter", () => {
  afterEach(undeploy);

  for (const count of [50, 200, 240]) {
    it(`takes 30 dB off the mains, and 20 dB with its third harmonic, at cycle count ${count} on any timer`, async () => {
      for (const hertz of [50, 60]) {
        for (const speed of [0.9, 1, 1.1]) {
          const field = (timeMs) => [20 + 10 * Math.sin((2 * Math.PI * hertz * timeMs) / 1000), -5, 45];
          for (const [traits, limit] of [
            [{ field }, down(30)],
            [{ hum: { hertz, peaks: [10, 0, 0] } }, down(20)],
          ]) {
            const { clock, samples, world } = start(cycleCounts(count), {
              ...traits,
              timerSpeed: speed,
              slow: 1 / speed,
            });
            await clock.advance(2000);
            assertNear([samples.length, sum(samples.map(({ lost }) => lost))], [71, 0], 3);
            assert.ok(worstX(samples) < 10 * limit, `${worstX(samples)} µT are left of ${hertz} Hz at ${speed}`);
            assert.deepEqual(world.warnings, []);
          }
        }
      }
    });
  }

  it("stamps each sample with the time of its field, at any rate", async () => {
    for (const rate of [75, 9, 0.6]) {
      const { clock, samples } = start({ rate }, { field: (timeMs) => [timeMs / 100, -5, 45] });
      await clock.advance(10_000);
      assertNear(samples.length, 10 * rate, 0.15 * rate + 1);
      // The field is taken after the first of three axes, and a sample is stamped after the last.
      for (const { field, timestamp } of samples) assertNear(100 * field[0] + 4.5, timestamp - clock.wallOffsetMs, 2.5);
    }
  });

  it("lets no hum through a missed sample, and counts an outage at its own rate", async () => {
    const { clock, bus, samples } = start({}, { hum: { hertz: 50, peaks: [5, 0, 0] } });
    for (let round = 0; round < 30; round++) {
      await clock.advance(203);
      bus.spikes = 1;
    }
    bus.present = false;
    await clock.advance(2000);
    bus.present = true;
    await clock.advance(2000);
    assert.ok(worstX(samples) < 0.8, `${worstX(samples)} µT are left`);
    assert.ok(sum(samples.map(({ lost }) => lost)) > 70);
    assert.equal(
      samples.at(-1).seq - samples[0].seq,
      Math.round(((samples.at(-1).monotonicMs - samples[0].monotonicMs) * 37) / 1000),
    );
  });

  it("answers a trigger soon, from samples that all came after it, and then rests the chip", async () => {
    const world = new World();
    const { sensor, chip } = world.add({ humFilter: true, rate: 0.075 });
    chip.hum = { hertz: 60, peaks: [3, 0, 0] };
    sensor.join({});
    for (const x of [20, 40]) {
      chip.field = () => [x, -5, 45];
      let answer;
      sensor.measure(3).then((sample) => (answer = sample));
      await world.clock.advance(250);
      assertNear([answer.field[0], answer.samples], [x, 3], 0.1);
      assert.equal(chip.mode, "idle");
    }
  });

  it("keeps a pump from raising an automatic alarm, which a 1.5 µT car still raises once", async () => {
    const { clock, chip, sensor } = start({}, { noisy: true });
    const { events } = watching(sensor, { mode: "baseline", threshold: "auto", clearAfter: 2 });
    for (let round = 0; round < 12; round++) {
      await clock.advance(3003 + round);
      chip.catchUp();
      chip.hum = round % 2 ? undefined : { hertz: round % 4 ? 50 : 60, peaks: [5, 5, 5] };
    }
    for (const x of [21.5, 20]) {
      chip.field = () => [x, -5, 45];
      await clock.advance(3000);
    }
    assert.deepEqual(events, ["raised", "cleared"]);
  });

  it("says so when the cycle counts, the rate or the bus leave no room", async () => {
    const refused = (sensor, text) =>
      assertRefused(
        { interface: "simulator", humFilter: true, ...sensor },
        { type: "measure" },
        "RM3100_SETTINGS",
        text,
      );
    await refused(cycleCounts(400), /humFilter needs 120 samples a second.*allow 74.*246 or less/);
    await refused({ rate: 150 }, /humFilter needs a rate of 75 Hz or less/);
    const { world, clock, samples } = start({});
    world.busHz = 10_000;
    await clock.advance(8000);
    assert.equal(world.warnings.filter((text) => /^humFilter.*Raise the bus speed/.test(text)).length, 1);
    assertNear(samples.at(-1).monotonicMs, clock.nowMs(), 300);
  });

  it("works on a recording that is fast enough", async () => {
    const fields = series(400, (n) => [20 + 4 * Math.sin(2 * Math.PI * 60 * 0.005 * n), -5, 45]);
    const { m } = await replay(
      recording(fields, { stepMs: 5 }),
      { m: { type: "measure" } },
      { humFilter: true, rate: 18 },
    );
    assertNear(m.all.length, 35, 1);
    for (const { payload } of m.all) assertNear(payload.x, 20, 0.02);
  });
});

describe("the search for hum", () => {
  for (const hertz of [49.9, 60, undefined]) {
    it(`finds ${hertz ?? "no"} Hz in samples at 37 Hz`, async () => {
      const { clock, samples } = start(
        { humFilter: false },
        { noisy: true, hum: hertz && { hertz, peaks: [0.3, 0.4, 0] } },
      );
      await clock.advance(2000);
      const { found, mainsHz, peakMicrotesla } = measureHum(samples);
      assertNear(peakMicrotesla, hertz ? 0.5 : 0, 0.05);
      assert.equal(found && mainsHz, hertz ? Math.round(hertz) : false);
    });
  }
});
