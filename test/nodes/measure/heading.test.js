const assert = require("node:assert/strict");
const { model } = require("geomagnetism");
const { deploy, replay, undeploy } = require("../../support/flow");
const { recording } = require("../../support/recordings");
const { assertNear } = require("../../support/tools");

const RADIANS = Math.PI / 180;
/** What a level sensor sees when its x axis points this many degrees east of magnetic north. */
const facing = (degrees) => [20 * Math.cos(degrees * RADIANS), -20 * Math.sin(degrees * RADIANS), 45];
const compass = { type: "measure", heading: true };

describe("heading", () => {
  afterEach(undeploy);

  it("runs clockwise from magnetic north", async () => {
    const { m } = await replay(recording([1, 90, 180, 300].map(facing)), { m: compass });
    assertNear(
      m.all.map(({ payload }) => payload.heading),
      [1, 90, 180, 300],
      1e-9,
    );
    assert.equal(m.all[0].rm3100.north, "magnetic");
  });

  it("averages across 0°", async () => {
    const { m } = await replay(recording([350, 14].map(facing)), { m: { ...compass, average: 2 } });
    assertNear(m.all[0].payload.heading, 2, 1e-9);
  });

  it("is true north with a position, and a declination overrides the model's", async () => {
    const startMs = Date.UTC(2026, 5, 1);
    const { decl } = model(new Date(startMs)).point([64, -148]);
    assert.ok(decl > 10);
    for (const [declination, expected] of [
      ["", 10 + decl],
      ["-12,5", 357.5],
    ]) {
      const { m } = await replay(
        recording([facing(10)], { startMs }),
        { m: compass },
        { latitude: 64, longitude: -148, declination },
      );
      assertNear(m.all[0].payload.heading, expected, 0.001);
      assert.equal(m.all[0].rm3100.north, "true");
    }
  });

  it("warns once past the model's life, and goes on", async () => {
    const file = recording([facing(10), facing(10)], { startMs: Date.UTC(2033, 0, 1) });
    const { m, warnings } = await replay(file, { m: compass }, { latitude: 52, longitude: 5 });
    assertNear(m.all[1].payload.heading, 13.5, 1.5);
    assert.deepEqual(
      warnings().map((text) => /2033.*outside/.test(text)),
      [true],
    );
  });

  it("compensates for tilt when a trigger carries gravity", async () => {
    const turn = (vector, [i, j], degrees) => {
      const [cos, sin] = [Math.cos(degrees * RADIANS), Math.sin(degrees * RADIANS)];
      return Object.assign([...vector], {
        [i]: cos * vector[i] + sin * vector[j],
        [j]: cos * vector[j] - sin * vector[i],
      });
    };
    const tilted = (vector) => turn(turn(vector, [2, 0], 25), [1, 2], -40);
    const sensor = {
      interface: "replay",
      replayFile: recording([tilted(facing(70))]),
      replaySpeed: 0,
      replayLoop: true,
    };
    const { m } = await deploy(sensor, { m: { ...compass, mode: "trigger" } });
    const [x, y, z] = tilted([0, 0, 9.8]);
    for (const gravity of [[x, y, z], { x, y, z }]) assertNear((await m.ask({ gravity })).payload.heading, 70, 1e-9);
    assert.match((await m.ask({ gravity: "down" })).message, /msg.gravity must be/);
  });

  it("lets the self-test compare the field with the model's, as a remark", async () => {
    for (const [simField, plausible] of [
      ["20,-5,45", true],
      ["20,-5,75", false],
    ]) {
      const { s } = await deploy(
        { interface: "simulator", simField, latitude: 52, longitude: 5 },
        { s: { type: "selftest" } },
      );
      const { payload } = await s.ask();
      assertNear(payload.expected, 49.5, 1);
      assert.deepEqual(
        [payload.ok, payload.plausible, /model expects/.test(payload.text)],
        [true, plausible, !plausible],
      );
    }
  });
});
