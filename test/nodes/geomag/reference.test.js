const assert = require("node:assert/strict");
const { supports } = require("../../../dist/lib/geomag/reference");
const { levelText } = require("../../../dist/lib/geomag/text");
const { suggestFor } = require("../../../dist/lib/geomag/latitude");
const { deploy, undeploy } = require("../../support/flow");
const { until } = require("../../support/tools");

const MINUTE_MS = 60_000;
const START_MS = Date.UTC(2025, 2, 1, 18);
/** Quiet for two hours, and then a storm that stays at amber. In nT. */
const storm = (minute) => -Math.min(1, Math.max(0, minute - 120) / 25) * (140 + 25 * Math.sin(minute / 4));

async function station(sensor = {}) {
  const { g, i } = await deploy({ interface: "flow", ...sensor }, { g: { type: "geomag" }, i: { type: "input" } });
  let next = 0;
  async function playTo(minute) {
    const payload = [];
    for (; next <= minute; next++)
      payload.push({ timestamp: START_MS + next * MINUTE_MS, x: 20 + storm(next) / 1000, y: -5, z: 45 });
    i.send({ payload });
    await until(() => g.out[1].some(({ timestamp }) => timestamp >= START_MS + (minute - 2) * MINUTE_MS));
  }
  const refer = (payload) => g.send({ command: "reference", payload });
  const levels = () => g.out[2].map(({ payload }) => `${payload.level} ${payload.confirmed}`);
  return { g, playTo, refer, levels };
}

describe("a reference Kp", () => {
  afterEach(undeploy);

  it("that comes after the alert sends the level again, once", async () => {
    const { g, playTo, refer, levels } = await station();
    await playTo(170);
    assert.equal(levels().at(-1), "amber null");
    assert.match(g.out[2].at(-1).payload.text, /unconfirmed/);
    const before = levels().length;
    for (const minute of [175, 180]) {
      refer({ kp: 6 });
      await playTo(minute);
    }
    assert.deepEqual(levels().slice(before), ["amber true"]);
    assert.match(g.out[2].at(-1).payload.text, /is at amber.*confirmed by Kp 6/);
  });

  it("that is low marks the alert as not confirmed", async () => {
    const { g, playTo, refer, levels } = await station();
    await playTo(100);
    refer({ kp: 1 });
    await playTo(170);
    assert.equal(levels().at(-1), "amber false");
    assert.match(g.out[2].at(-1).payload.text, /not confirmed: Kp is only 1/);
  });

  it("that is stale is ignored", async () => {
    const { playTo, refer, levels } = await station();
    await playTo(100);
    refer({ kp: 8, timestamp: START_MS - 300 * MINUTE_MS });
    await playTo(170);
    assert.equal(levels().at(-1), "amber null");
  });

  it("is refused by name unless it is a number from 0 to 9", async () => {
    const { g } = await station();
    for (const payload of [{ kp: 10 }, { kp: -1 }, { kp: "high" }, { kp: null }, { kp: [] }, undefined])
      assert.match((await g.ask({ command: "reference", payload })).message, /msg\.payload\.kp must be a number/);
  });

  it("must be higher for a higher level, and for a lower latitude", () => {
    const least = (nanotesla, k9) => [0, 1, 2, 3, 4, 5, 6, 7, 8, 9].find((kp) => supports(kp, nanotesla, k9));
    assert.deepEqual([least(50, 500), least(100, 500), least(200, 500), least(200, 2500)], [4, 5, 6, 3]);
  });
});

describe("geomag's fault output", () => {
  afterEach(undeploy);

  it("tells of a silent sensor, and of its return", async () => {
    const { g, playTo } = await station({ silenceAfter: 0.2 });
    await until(() => g.faults.length > 0);
    await playTo(30);
    assert.deepEqual(
      g.faults.slice(0, 2).map(({ geomag }) => geomag.state),
      ["fault", "recovered"],
    );
  });
});

describe("aurora advice", () => {
  const red = { level: "red", activity: 250, k: 7, confirmed: null };
  const textAt = (latitude, longitude, hour) =>
    levelText("Home", red, "amber", { position: { latitude, longitude }, timestamp: Date.UTC(2025, 0, 10, hour) });

  it("depends on the latitude and on the dark", () => {
    assert.match(textAt(55.95, -3.19, 23), /aurora is likely.*It is dark at the station/);
    assert.match(textAt(55.95, -3.19, 12), /daylight at the station now/);
    assert.match(textAt(1.35, 103.8, 16), /too near the equator/);
  });

  it("suggests AuroraWatch UK's levels in Scotland", () => {
    const { yellow, amber, red } = suggestFor(55.95, -3.19).settings;
    assert.deepEqual([yellow, amber, red], [50, 100, 200]);
  });
});
