const assert = require("node:assert/strict");
const { assertRefused, deploy, undeploy } = require("../support/flow");
const { series } = require("../support/recordings");
const { assertNear, until } = require("../support/tools");

const FLOW = { interface: "flow" };
const FIELD = { x: 20.5, y: -5.5, z: 45.5 };
const NODES = { i: { type: "input" }, m: { type: "measure" } };

describe("rm3100-input", () => {
  afterEach(undeploy);

  it("feeds a measure node, through the sensor's orientation and calibration", async () => {
    const calibration = JSON.stringify({
      offset: [0.5, 0, 0],
      matrix: [
        [1, 0, 0],
        [0, 1, 0],
        [0, 0, 1],
      ],
    });
    const { i, m } = await deploy({ ...FLOW, orientation: "y,x,-z", calibration }, NODES);
    i.send({ payload: { ...FIELD, temperature: -3.5, timestamp: 1.7e12 } });
    const { payload, timestamp, rm3100 } = await until(() => m.all[0]);
    assertNear(payload, { x: -5.5, y: 20, z: -45.5, temperature: -3.5 }, 1e-9);
    assert.deepEqual([timestamp, rm3100.source], [1.7e12, "flow"]);
    await until(() => i.status.text === "JSON µT");
  });

  it("takes unit and columns from its settings", async () => {
    const { i, m } = await deploy(FLOW, { ...NODES, i: { type: "input", unit: "mG", columns: "-,z,y,x" } });
    i.send({ payload: Buffer.from("7;455;-55;205\n") });
    assertNear((await until(() => m.all[0])).payload, FIELD, 1e-9);
  });

  it("raises an alarm on a backlog, at the backlog's times", async () => {
    const { i, a } = await deploy(FLOW, {
      i: NODES.i,
      a: { type: "alarm", mode: "baseline", threshold: "auto", settleAfter: "auto" },
    });
    i.send({
      payload: series(300, (n) => ({ ...FIELD, x: n >= 100 && n < 120 ? 30 : 20, timestamp: 1.7e12 + 100 * n })),
    });
    assert.equal((await until(() => a.out[1][0])).alarm.outcome, "passed");
    assert.equal(a.out[0][0].timestamp, 1.7e12 + 10_100);
  });

  it("answers a trigger with the next reading, and a self-test with what it can tell", async () => {
    const { i, m, s } = await deploy(FLOW, {
      i: NODES.i,
      m: { type: "measure", mode: "trigger" },
      s: { type: "selftest" },
    });
    const timer = setInterval(() => i.send({ payload: FIELD }), 20);
    const [reading, { payload }] = await Promise.all([m.ask({}), s.ask({})]).finally(() => clearInterval(timer));
    assertNear(reading.payload, FIELD, 0);
    assert.deepEqual([payload.ok, payload.plausible], [false, true]);
    assert.match(payload.text, /needs a chip on this computer/);
  });

  it("makes silence a fault of the alarm, which ends without a deploy", async () => {
    const { i, a } = await deploy({ ...FLOW, silenceAfter: 0.2 }, { i: NODES.i, a: { type: "alarm", xHigh: 99 } });
    assert.equal((await until(() => a.out[2][0])).alarm.code, "RM3100_NO_DEVICE");
    i.send({ payload: FIELD });
    await until(() => a.out[2].length === 3);
    assert.deepEqual(
      a.out[2].map(({ alarm }) => alarm.state),
      ["fault", "recovered", "fault"],
    );
  });

  const circular = { ...FIELD, self: {} };
  circular.self = circular;
  for (const [payload, reason] of [
    [true, /must be an object/],
    [{ colour: "red" }, /is no reading/],
    [{ x: 20.5, y: null, z: 45.5 }, /no number for y|not a whole reading/],
    ["hello", /"hello" is no reading/],
    [circular, /not plain data/],
    ["1".repeat(2 ** 20 + 1), /over 1 MiB/],
    [Array(10_001).fill(FIELD), /over 10000 readings/],
  ]) {
    it(`sends ${reason} to Catch, and goes on`, async () => {
      const { i, m } = await deploy(FLOW, NODES);
      assert.match((await i.ask({ payload })).message, reason);
      i.send({ payload: FIELD });
      assertNear((await until(() => m.all[0])).payload, FIELD, 0);
    });
  }

  it("limits the rate of its errors", async () => {
    const { i, m } = await deploy(FLOW, NODES);
    for (const payload of [...Array(500).fill(null), FIELD]) i.send({ payload });
    await until(() => m.all[0] && i.errors.length >= 10);
    assert.equal(i.errors.length, 10);
  });

  it("refuses a sensor of another interface", () =>
    assertRefused(
      { interface: "simulator" },
      NODES.i,
      "RM3100_SETTINGS",
      /interface is simulator.*set its interface to flow/,
    ));
});
