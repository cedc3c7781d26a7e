const assert = require("node:assert/strict");
const fc = require("fast-check");
const { AlarmWatch } = require("../../../dist/lib/alarm/watch");
const { alarmSchema } = require("../../../dist/lib/alarm/settings");
const { parseSettings } = require("../../../dist/lib/settings/schema");
const { World } = require("../../support/world");

const GAIN = 74.92;

/** Plays one x value for each conversion, and returns the events as text. */
async function eventsOf(engine, settings, values, sensorSettings = {}) {
  const world = new World();
  const { chip, sensor } = world.add({ rate: 75, ...sensorSettings });
  // z, which is not watched, numbers the conversions.
  chip.field = (_, n) => [values[Math.min(n, values.length - 1)], 10, n / 10];
  const events = [];
  const watch = new AlarmWatch(sensor, parseSettings(alarmSchema, { ...settings, engine }), {
    transition: ({ state, breaches }, { uncorrected }) =>
      events.push(`${Math.round(10 * uncorrected[2])} ${state} ${JSON.stringify(breaches)}`),
    warning() {},
    checked() {},
    state() {},
    fault() {},
  });
  watch.start();
  await world.clock.advance(14 * values.length + 1000);
  return { events, unread: chip.counters.missed };
}

describe("the host and chip alarm engines", () => {
  const example = [0x0f00, 0x1100, 0x1100, 0x1100, 0x0f00, 0x0f00, 0x0f00].map((count) => count / GAIN);
  const limits = { xLow: 0x0a00 / GAIN, xHigh: 0x1000 / GAIN };
  for (const engine of ["host", "chip"]) {
    it(`follow the manual's example (${engine})`, async () => {
      const states = async (settings) =>
        (await eventsOf(engine, settings, example)).events.map((event) => event.split(" [")[0]);
      assert.deepEqual(await states(limits), ["1 raised", "4 cleared"]);
      const relative = { ...limits, mode: "relative", xHysteresis: 0x0100 / GAIN };
      assert.deepEqual(await states(relative), ["1 raised", "2 cleared", "4 raised", "5 cleared"]);
    });
  }

  it("give the same events for the same field", async function () {
    this.timeout(0);
    // Durations lie between two sample times, where a tenth of a millisecond cannot decide.
    const duration = fc.constantFrom(0, 0, 0.02, 0.06);
    const settings = fc.record({
      mode: fc.constantFrom("absolute", "relative"),
      xLow: fc.constantFrom("", 28, 29.5),
      xHigh: fc.constantFrom(31, 33.01),
      xHysteresis: fc.constantFrom(0.2, 1.5),
      raiseAfter: duration,
      clearAfter: duration,
      lockout: duration,
      latch: fc.constantFrom(false, false, true),
    });
    const stretch = fc.tuple(
      fc.constantFrom(30, 30, 30.2, 31, 31.02, 33, 36, 27, 29.5, 20),
      fc.constantFrom(1, 1, 2, 5, 20, 130),
    );
    let unread = 0;
    const property = fc.asyncProperty(
      settings,
      fc.array(stretch, { minLength: 1, maxLength: 15 }),
      async (alarm, stretches) => {
        const values = stretches.flatMap(([value, length]) => Array(length).fill(value));
        const [host, chip] = [await eventsOf("host", alarm, values), await eventsOf("chip", alarm, values)];
        assert.deepEqual(chip.events, host.events);
        unread += chip.unread;
      },
    );
    await fc.assert(property, { seed: Number(process.env.SEED ?? 1), numRuns: Number(process.env.RUNS ?? 150) });
    assert.ok(unread > 1000, "the chip never watched alone");
  });

  it("agree when the field moves before a blank relative window reaches the chip", async () => {
    const run = (engine) => eventsOf(engine, { mode: "relative", xHysteresis: 0.2 }, [30, 20, 30]);
    assert.deepEqual((await run("chip")).events, (await run("host")).events);
  });

  it("agree through a calibration and a reversed axis", async () => {
    const sensor = {
      orientation: "-x,y,z",
      calibration: {
        offset: [5, 0, 0],
        matrix: [
          [1.2, 0, 0],
          [0, 1, 0],
          [0, 0, 1],
        ],
      },
    };
    const values = [30, 30, 30, 40, 30, 30, 20, 30];
    const [host, chip] = await Promise.all(
      ["host", "chip"].map((engine) => eventsOf(engine, { xLow: -35, xHigh: -25 }, values, sensor)),
    );
    assert.equal(host.events.length, 4);
    assert.ok(chip.unread > 0);
    assert.deepEqual(chip.events, host.events);
  });
});
