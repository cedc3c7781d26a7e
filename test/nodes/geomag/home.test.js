const assert = require("node:assert/strict");
const fc = require("fast-check");
const { ActivityMonitor } = require("../../../dist/lib/geomag/activity");
const { deploy, replay, undeploy } = require("../../support/flow");
const { gaussian, recording, series } = require("../../support/recordings");
const { assertNear, until } = require("../../support/tools");

const startMs = Date.UTC(2025, 2, 1);
const POSITION = { latitude: 41, longitude: -76 };
const DAY = 1440;
const minuteOf = ({ timestamp }) => (timestamp - startMs) / 60_000;
const wave = (minute, period) => Math.sin((2 * Math.PI * minute) / period);
/** A storm that sets in with a jump, and then deepens restlessly. */
const storm = (minute) => (minute < 0 ? 0 : 80 + 2 * minute + 35 * wave(minute, 9) + 30 * wave(minute, 23));

/** Some minutes of the usual field, moved by `change` in nT, with noise. */
function minutesOf(length, change, noise = 0, seed = 1) {
  const random = gaussian(seed);
  return series(length, (minute) =>
    [20_000, -4000, 47_000].map((base, axis) => base + (change(minute)[axis] ?? 0) + noise * random()),
  );
}

async function run(minutes, sensor = POSITION) {
  const file = recording(
    minutes.map((field) => field.map((value) => value / 1000)),
    { startMs, stepMs: 60_000 },
  );
  const { g, warnings } = await replay(file, { g: { type: "geomag" } }, sensor);
  const activity = g.out[1].map(({ payload }) => payload);
  return {
    g,
    activity,
    warnings: warnings(),
    worstK: Math.max(...activity.filter(({ final }) => final).map(({ k }) => k)),
  };
}

describe("a home station", () => {
  afterEach(undeploy);

  it("reports a parked car once, keeps it in the minute values, and leaves it out of all else", async () => {
    const { g, activity, warnings, worstK } = await run(
      minutesOf(400, (minute) => (minute < 200 ? [] : [300, -200, 150])),
    );
    assert.deepEqual([g.out[2], worstK, warnings.length], [[], 0, 1]);
    assertNear(g.out[0].at(-1).payload, { x: 20_300, deviation: { x: 0, y: 0, z: 0 } }, 0.01);
    const steps = activity.flatMap(({ step }) => step ?? []);
    assertNear(steps, [{ x: 300, y: -200, z: 150 }], 0.01);
    assertNear(minuteOf(steps[0]), 200, 1);
    assert.match(warnings[0], /stepped by 391 nT at about 03:\d\d UTC/);
  });

  it("raises no alert for any car at any noise, and finds a storm after it, within 15 minutes at a quiet site", function () {
    this.timeout(0);
    const size = fc
      .tuple(fc.integer({ min: 130, max: 3000 }), fc.constantFrom(1, -1))
      .map(([value, sign]) => value * sign);
    const property = fc.property(
      fc.tuple(size, size, size),
      fc.constantFrom(0, 3, 8, 13),
      fc.integer({ min: 2, max: 150 }),
      fc.nat(),
      (car, noise, stay, seed) => {
        const alerts = [];
        const events = { minute() {}, step() {}, activity() {}, levelChange: (index) => alerts.push(index) };
        const monitor = new ActivityMonitor({ k9: 500, yellow: 50, amber: 100, red: 200 }, () => 0, events);
        const change = (minute) =>
          car.map(
            (value, axis) => (minute >= 100 && minute < 100 + stay ? value : 0) + (axis ? 0 : storm(minute - 330)),
          );
        minutesOf(371, change, noise, seed).forEach((nanotesla, index) => monitor.push({ index, nanotesla }));
        assert.ok(alerts[0] >= 330 && alerts[0] <= (noise > 3 ? 370 : 345), `alerts at ${alerts}`);
      },
    );
    fc.assert(property, { seed: Number(process.env.SEED ?? 1), numRuns: Number(process.env.RUNS ?? 30) });
  });

  it("takes a step back when a storm follows it", async () => {
    const { g, warnings } = await run(
      minutesOf(300, (minute) => [minute < 200 ? 0 : 250 + (minute < 215 ? 0 : 70 * wave(minute - 215, 14))]),
    );
    assert.deepEqual([g.out[2].at(-1).payload.level, warnings], ["red", []]);
    assert.ok(g.out[2].at(-1).payload.activity > 280 && minuteOf(g.out[2][0]) > 215);
  });

  it("measures its noise, allows for it, and says once what to try", async () => {
    const { g, activity, warnings, worstK } = await run(minutesOf(720, () => [], 13));
    assertNear(activity.at(-1), { noise: 13 }, 2);
    assertNear(activity.at(-1).kFloor, 4.5, 0.5);
    assert.deepEqual([g.out[2], worstK <= 2, warnings.length], [[], true, 1]);
    assert.match(warnings[0], /noisy.*humFilter.*rate.*move it/);
  });

  it("remembers its noise through a long storm", async () => {
    const { activity } = await run(
      minutesOf(1200, (minute) => [0, 1].map(() => (minute < 400 ? 0 : 200 * wave(minute - 400, 25))), 6),
    );
    assertNear(activity.at(-1), { noise: 6 }, 1.5);
  });

  it("holds alerts after a large move and while a new sensor settles, and says why", async () => {
    const moved = await run(
      minutesOf(300, (minute) => (minute < 100 ? [] : [minute < 108 ? 9000 * wave(minute + 1, 5) + 3000 : 2500, 1500])),
    );
    const settling = await run(
      minutesOf(300, (minute) => [600 * Math.exp(-minute / 30), -200 * Math.exp(-minute / 30)], 2),
    );
    assert.deepEqual([moved.activity[125].held, settling.activity[40].held], ["moved", "settling"]);
    for (const { g, activity, warnings } of [moved, settling]) {
      assert.deepEqual([g.out[2], g.out[0].length, activity.at(-1).held], [[], 300, undefined]);
      assert.equal(warnings.filter((text) => /Alerts are held/.test(text)).length, 1);
    }
  });

  it("is no worse off for a curve from one odd day", async () => {
    const { g, activity } = await run(
      minutesOf(2 * DAY, (minute) => [minute < DAY ? 58 * wave(minute, DAY) : -25 * wave(minute, DAY)]),
    );
    assert.equal(activity.at(-1).quietDays, 1);
    assert.deepEqual(
      g.out[2].filter((msg) => minuteOf(msg) > DAY + 120),
      [],
    );
  });

  it("does not call a restless day quiet for lack of others", async () => {
    const { activity } = await run(minutesOf(DAY + 10, (minute) => [20 * wave(minute, 90)]));
    assert.equal(activity.at(-1).quietDays, 0);
  });

  it("names the orientation that fits, once, and asks for a position if it has none", async () => {
    const upright = minutesOf(40, () => []).map(([x, y, z]) => [-z, y, x]);
    assert.match((await run(upright)).warnings.join("\n"), /^The field dips by 23°, where 6\d°[^\n]*"z,y,-x"\.$/);
    assert.match((await run(upright, { ...POSITION, orientation: "y,x,-z" })).warnings[0], /"z,y,-x"/);
    assert.deepEqual((await run(upright, { ...POSITION, orientation: "z,y,-x" })).warnings, []);
    assert.match((await run(upright, {})).warnings.join("\n"), /^[^\n]*Set its latitude and longitude[^\n]*$/);
  });

  it("says that the cap is lowered after a local disturbance", async () => {
    const { g, i } = await deploy(
      { interface: "flow", silenceAfter: 600 },
      { g: { type: "geomag" }, i: { type: "input" } },
    );
    const minutes = minutesOf(400, (minute) => (minute < 200 ? [] : [300, -200, 150]));
    const payload = minutes.map(([x, y, z], n) => ({
      x: x / 1000,
      y: y / 1000,
      z: z / 1000,
      timestamp: startMs + 60_000 * n,
    }));
    i.send({ payload });
    await until(() => g.status.text === "K0 green, capped");
    assert.deepEqual([g.out[1][150].payload.capLowered, g.out[1].at(-1).payload.capLowered], [undefined, true]);
  });

  it("estimates no noise before it has seen a full hour, and raises no alert for it meanwhile", async () => {
    const { g, activity } = await run(minutesOf(70, () => [], 25));
    assert.deepEqual([activity[55].noise, g.out[2]], [0, []]);
    assert.ok(activity[65].noise > 5);
  });
});
