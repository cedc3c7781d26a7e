// Senders as people really write them.
const assert = require("node:assert/strict");
const { seededRandom } = require("../../../dist/lib/numbers");
const { MeterTrial } = require("../../../dist/lib/meter/trial");
const { bench, FIELD } = require("../../support/input-bench");
const { Magnet } = require("../../support/magnet");
const { series } = require("../../support/recordings");
const { assertNear } = require("../../support/tools");
const { watching } = require("../../support/watching");

/** Sends each payload and then waits its ms. Gives by how much each sample's stamp is before its arrival. */
async function earliness(it, messages) {
  const arrivals = [];
  for (const [payload, waitMs] of messages) {
    arrivals.push(it.clock.wallMs());
    await it.send(payload, waitMs);
  }
  await it.clock.advance(2000);
  assert.equal(it.samples.length, arrivals.length);
  return it.samples.map(({ timestamp }, n) => arrivals[n] + 1 - timestamp);
}
const allWithin = (values, most) =>
  assert.ok(
    values.every((ms) => ms >= 0 && ms <= most),
    `${Math.min(...values)} to ${Math.max(...values)}`,
  );

describe("a serial port that is opened within a line", () => {
  const LINES = {
    labels: (n) => `Data X:20.1${n % 10} Y:-5.2 Z:45.3\r\n`,
    numbers: (n) => `20.1${n % 10},-5.21,45.3\r\n`,
    "a time": (n) => `${2_845_100 + 100 * n},20.1${n % 10},-5.21,45.3\n`,
    JSON: (n) => `{"ms":${2_845_100 + 100 * n},"x":20.1${n % 10},"y":-5.21,"z":45.3}\n`,
  };
  for (const [form, lineAt] of Object.entries(LINES)) {
    it(`gives right values and times, wherever that cuts a line of ${form}`, async () => {
      for (let cut = 1; cut < lineAt(0).length; cut++) {
        const { send, samples, clock } = bench();
        for (let n = 0; n < 50; n++) await send(lineAt(n).slice(n === 0 ? cut : 0), 100);
        assert.ok(samples.length >= 49, `${samples.length} samples after a cut at ${cut}`);
        for (const { field } of samples) assertNear(field, [20.15, -5.2, 45.3], 0.1, `cut at ${cut}`);
        assertNear(samples.at(-1).timestamp, clock.wallMs() - 100, 30);
      }
    });
  }
});

describe("the times of a sender", () => {
  it("that sleeps deeply, and so always has the same ms, are its arrivals", async () => {
    allWithin(
      await earliness(
        bench(),
        series(8, () => [{ ...FIELD, ms: 212 }, 60_000]),
      ),
      30,
    );
  });

  it("whose ms differ a little after each sleep are its arrivals", async () => {
    allWithin(
      await earliness(
        bench(),
        series(12, (n) => [{ ...FIELD, ms: 210 + ((n * 7) % 5) }, 60_000]),
      ),
      30,
    );
  });

  it("with an uptime in whole seconds, at 10 Hz, are a tenth of a second apart", async () => {
    allWithin(
      await earliness(
        bench(),
        series(60, (n) => [{ ...FIELD, uptime: 77 + Math.floor(n / 10) }, 100]),
      ),
      30,
    );
  });

  it("with a heartbeat, and a burst for each car, are its arrivals", async () => {
    const cycle = [...series(9, () => [FIELD, 3000]), [FIELD, 1234], ...series(40, () => [FIELD, 100])];
    allWithin(await earliness(bench(), series(8, () => cycle).flat()), 150);
  });

  it("are never after their arrival, nor before the message before, however they come", async () => {
    for (let seed = 1; seed <= 20; seed++) {
      const random = seededRandom(seed);
      const waitsMs = series(200, () => [0, 20, 100, 100, 100, 3000][Math.floor(6 * random())]);
      const it = bench();
      allWithin(
        await earliness(
          it,
          waitsMs.map((waitMs) => [FIELD, waitMs]),
        ),
        3700,
      );
      assert.ok(it.steps().every((stepMs) => stepMs >= 0));
    }
  });

  it("of one reading a minute are no silence, at the first start or at a later one", async () => {
    const first = bench();
    for (let n = 0; n < 4; n++) await first.send(FIELD, 60_000);
    const second = bench({}, {}, first.sensor.senderMemory);
    await second.clock.advance(59_000);
    assert.deepEqual([first.states, second.states], [["connecting", "ready"], ["connecting"]]);
  });
});

describe("the unit of a stream", () => {
  it("is the one that each reading names, whatever the setting", async () => {
    const { send, samples } = bench({ unit: "mG" });
    for (const unit of ["uT", "uT", "nT"]) await send({ x: 210, y: -120, z: 180, unit }, 100);
    assertNear(
      samples.map(({ field }) => field[0]),
      [210, 210, 0.21],
      1e-9,
    );
  });

  it("for another chip's counts is questioned, until countsPerMicrotesla is set", async () => {
    const [plain, told] = [bench({ unit: "counts" }), bench({ unit: "counts", countsPerMicrotesla: 30 })];
    for (const each of [plain, told]) await each.send({ x: 0, y: 0, z: 1350 }, 100);
    assert.match(plain.warnings.join(), /about 18 µT.*countsPerMicrotesla/);
    assert.deepEqual([told.samples[0].field[2], told.warnings], [45, []]);
  });
});

describe("a sender", () => {
  it("that sends only the axes that change gives a reading for nearly each", async () => {
    const { send, samples } = bench();
    const publish = (axis, value) => send(`${value}`, 100, { topic: `gate/sensor/field_${axis}/state` });
    for (const [axis, value] of Object.entries(FIELD)) await publish(axis, value);
    for (let n = 0; n < 40; n++) await publish("xy"[n % 2], n);
    assert.ok(samples.length > 34, `${samples.length}`);
    assert.deepEqual(samples.at(-1).field, [38, 39, 45.5]);
  });

  it("that gets a new name is followed, but a neighbour never takes a dead sensor's place", async () => {
    async function lastX(names) {
      const { send, samples } = bench();
      for (const sensor of names) await send({ ...FIELD, x: sensor.length, sensor }, 100);
      return samples.at(-1).field[0];
    }
    assert.equal(await lastX([...Array(50).fill("gate"), ...Array(50).fill("driveway")]), 8);
    assert.equal(await lastX([...series(50, (n) => ["gate", "driveway"][n % 2]), ...Array(200).fill("driveway")]), 4);
  });

  it("that reports an error is a fault until its next reading", async () => {
    const { send, states, errors } = bench();
    for (const payload of [FIELD, { ms: 5, error: "no chip" }, { ...FIELD, error: null }]) await send(payload, 100);
    assert.deepEqual([states, errors], [["connecting", "ready", "fault", "ready"], []]);
  });

  it("at 10 Hz passes the hum filter as it is, with no warning", async () => {
    const { send, samples, warnings, sensor } = bench({}, { humFilter: true });
    for (let n = 0; n < 200; n++) await send(FIELD, 100);
    assert.deepEqual([samples.length, warnings, Math.round(sensor.periodMs)], [200, [], 100]);
  });

  it("with one reading a second is too slow for a driveway, which says so", async () => {
    const { send, sensor } = bench();
    const { warnings } = watching(sensor, { mode: "baseline", threshold: "auto", settleAfter: "auto" });
    for (let n = 0; n < 20; n++) await send(FIELD, 1000);
    assert.deepEqual(
      warnings.map((text) => /cars can be missed/.test(text)),
      [true],
    );
  });

  for (const [axes, batchSeconds] of [
    ["xyz", 0.25],
    ["xyz", 1],
    ["x", 0.5],
  ]) {
    it(`that loses 5% of its batches of ${batchSeconds} s costs a meter on ${axes} under 1%`, () => {
      const [magnet, trial, random] = [new Magnet(), new MeterTrial(), seededRandom(4)];
      for (let batch = 0; batch < 200 / batchSeconds; batch++) {
        magnet.hertz = 6 + 3 * Math.sin((batch * batchSeconds) / 20);
        magnet.play(batch > 9 && random() < 0.05 ? { push() {} } : trial, batchSeconds, { rate: 100, axes });
      }
      assertNear(trial.view.turns, magnet.turns, 0.01 * magnet.turns);
    });
  }
});
