const assert = require("node:assert/strict");
const fc = require("fast-check");
const { Calibrator } = require("../../../dist/lib/calibration/calibrator");
const { MOST_POINTS } = require("../../../dist/lib/calibration/cloud");
const { FitPace } = require("../../../dist/lib/calibration/pace");
const { FakeClock } = require("../../support/fake-clock");
const { deploy, replay, undeploy } = require("../../support/flow");
const { noise, recording, series } = require("../../support/recordings");
const { assertNear, until } = require("../../support/tools");

const STRENGTH = 50;
const IRON = { offset: [30, -12, 70], gains: [1.3, 0.75, 1.05], mixing: 0.08 };

/** Directions spread evenly over the part of the sphere between two heights. */
function directions(count, lowest = -1, highest = 1) {
  return series(count, (n) => {
    const z = lowest + ((highest - lowest) * (n + 0.5)) / count;
    return [Math.sqrt(1 - z * z) * Math.cos(2.4 * n), Math.sqrt(1 - z * z) * Math.sin(2.4 * n), z];
  });
}

function distort([x, y, z], { offset, gains, mixing } = IRON) {
  return [gains[0] * x + mixing * y, gains[1] * y + mixing * x, gains[2] * z].map(
    (value, axis) => STRENGTH * value + offset[axis],
  );
}

function assertRestores({ offset, matrix }, iron, tolerance) {
  for (const direction of directions(20)) {
    const reading = distort(direction, iron);
    const field = matrix.map((row) => row.reduce((sum, gain, axis) => sum + gain * (reading[axis] - offset[axis]), 0));
    assertNear(
      field,
      direction.map((value) => STRENGTH * value),
      tolerance,
    );
  }
}

function calibratorWith(readings) {
  const calibrator = new Calibrator("3d", { axes: [0, 1, 2] });
  for (const reading of readings) calibrator.cloud.add(reading);
  return calibrator;
}

describe("the ellipsoid fit", () => {
  it("undoes hard iron, soft iron and scale errors of 0.7 to 1.4, through noise and outliers", () => {
    const within = (min, max) => fc.double({ min, max, noNaN: true });
    const triple = (each) => fc.tuple(each, each, each);
    const irons = fc.record({
      offset: triple(within(-200, 200)),
      gains: triple(within(0.7, 1.4)),
      mixing: within(-0.1, 0.1),
    });
    const property = fc.property(irons, (iron) => {
      const random = noise(3);
      const readings = directions(400).map((direction, n) =>
        distort(direction, iron).map((value) => value + random() * (n % 20 ? 0.1 : 60)),
      );
      assertRestores(calibratorWith(readings).finish(STRENGTH), iron, 0.15);
    });
    fc.assert(property, { seed: 1, numRuns: 25 });
  });

  it("is not swayed by a long rest, and collects in bounded memory", () => {
    const random = noise(4);
    const resting = series(100_000, () => distort([1, 0, 0]).map((value) => value + 0.05 * random()));
    const calibrator = calibratorWith([...resting, ...directions(5000, -0.4).map((direction) => distort(direction))]);
    assert.ok(calibrator.cloud.points.length <= MOST_POINTS);
    assertRestores(calibrator.finish(STRENGTH), IRON, 0.15);
  });

  it("is tried once a second, and less often on a machine where it is slow", () => {
    const clock = new FakeClock();
    const pace = new FitPace(clock);
    for (const [workMs, pauseMs] of [
      [20, 1000],
      [800, 8000],
    ]) {
      pace.run(() => clock.blockMs(workMs));
      clock.blockMs(pauseMs - 1);
      assert.equal(pace.due, false);
      clock.blockMs(1);
      assert.equal(pace.due, true);
    }
  });
});

describe("rm3100-calibrate", () => {
  const node = { type: "calibrate", onStart: true };
  const fileOf = (points) => recording(points.map((direction) => distort(direction)));
  afterEach(undeploy);

  it("fits uncorrected readings at the end of a replay, and reports progress", async () => {
    const old = {
      offset: [9, 9, 9],
      matrix: [
        [2, 0, 0],
        [0, 2, 0],
        [0, 0, 2],
      ],
    };
    const { c } = await replay(
      fileOf(directions(500)),
      { c: { ...node, fieldStrength: STRENGTH } },
      { calibration: old, orientation: "z,y,-x" },
    );
    const { payload } = c.out[0][0];
    assertRestores(payload, IRON, 0.01);
    assertNear(payload, { fieldStrength: STRENGTH, coverage: 1, residual: 0 }, 0.001);
    assert.equal(c.out[1][0].payload.ready, false);
  });

  it("applies its result to the sensor", async () => {
    const sensor = { interface: "replay", replayFile: fileOf(directions(300)), replaySpeed: 1000, replayLoop: true };
    const { c, m } = await deploy(sensor, { c: { type: "calibrate", fieldStrength: 40 }, m: { type: "measure" } });
    c.send({ command: "start" });
    await m.take(400);
    c.send({ command: "finish" });
    await until(() => c.out[0].length);
    assertNear((await m.take(2))[1].payload.magnitude, 40, 0.01);
    assert.match((await c.ask({ command: "finish" })).message, /Nothing is being collected/);
  });

  it("refuses a nearly flat turn in 3-D, and fits it flat", async () => {
    const { c, f } = await replay(fileOf(directions(300, -0.05, 0.05)), { c: node, f: { ...node, fit: "flat" } });
    assert.deepEqual([c.out[0], c.errors[0].code], [[], "RM3100_CALIBRATION"]);
    assert.match(c.errors[0].message, /use the flat fit/);
    assertNear(f.out[0][0].payload, { offset: [30, -12, 0], matrix: { 2: [0, 0, 1] }, coverage: 1 }, 0.05);
  });

  it("refuses a sensor that was hardly turned", async () => {
    const { c } = await replay(fileOf(directions(300, 0.8)), { c: node });
    assert.deepEqual(c.out[0], []);
    assert.match(c.errors[0].message, /Turn the sensor/);
  });
});
