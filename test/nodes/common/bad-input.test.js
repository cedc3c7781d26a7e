const assert = require("node:assert/strict");
const { assertRefused, deploy, undeploy } = require("../../support/flow");
const { assertNear, until } = require("../../support/tools");

describe("bad input", () => {
  const simulator = { interface: "simulator" };
  const zeros = [0, 0, 0];
  afterEach(undeploy);

  const sensors = [
    [{ interface: "can" }, /interface must be one of/],
    [{ interface: "i2c", i2cAddress: "0x24" }, /i2cAddress must be 0x20 to 0x23/],
    [{ cycleCountY: 0 }, /cycleCountY.*1 to 65535/],
    [{ rate: 50 }, /rate must be one of 600/],
    [{ axes: "xw" }, /axes/],
    [{ orientation: "x,x,z" }, /orientation/],
    [{ latitude: 50 }, /longitude is blank/],
    [{ rate: "${RM3100_NOT_SET}" }, /rate refers to.*not set/],
    [
      { calibration: `{"offset":[1e308,0,0],"matrix":[[1,0,0],[0,1,0],[0,0,1]]}` },
      /offset above/,
      "RM3100_CALIBRATION",
    ],
    [
      { calibration: `{"offset":[0,0,0],"matrix":[[1e99,0,0],[0,1e99,0],[0,0,1e99]]}` },
      /entry above/,
      "RM3100_CALIBRATION",
    ],
    [{ simField: "1e308,0,0" }, /simField must be/],
    [{ calibration: "{" }, /calibration must be JSON/, "RM3100_CALIBRATION"],
    [
      {
        calibration: {
          offset: zeros,
          matrix: [
            [1, 2, 3],
            [2, 4, 6],
            [0, 0, 1],
          ],
        },
      },
      /singular/,
      "RM3100_CALIBRATION",
    ],
  ];
  for (const [sensor, text, code = "RM3100_SETTINGS"] of sensors) {
    it(`refuses a sensor with ${JSON.stringify(sensor)}`, () =>
      assertRefused({ ...simulator, ...sensor }, { type: "measure" }, code, text));
  }

  const nodes = [
    [{ type: "measure", sensor: "" }, /sensor is not chosen/],
    [{ type: "measure", average: -1 }, /average/],
    [{ type: "alarm" }, /Set at least one/],
    [{ type: "alarm", xLow: 5, xHigh: 1 }, /xLow \(5\) is above xHigh/],
    [{ type: "alarm", yHigh: "much" }, /yHigh must be a number/],
    [{ type: "alarm", zHigh: 5 }, /zHigh watches z/],
    [{ type: "alarm", mode: "baseline", threshold: "low" }, /threshold must be "auto" or a number/],
    [{ type: "selftest", timeout: 45 }, /timeout must be one of 30, 60, 120/],
    [{ type: "calibrate" }, /axes leaves out z/],
    [{ type: "geomag", station: "../x" }, /station must be/],
  ];
  for (const [node, text] of nodes) {
    it(`refuses a node with ${JSON.stringify(node)}`, async () => {
      const n = await assertRefused({ ...simulator, axes: "xy" }, node, "RM3100_SETTINGS", text);
      assert.equal(n.out[2][0]?.alarm.state, node.type === "alarm" ? "fault" : undefined);
    });
  }

  it("takes variables and decimal commas", async () => {
    process.env.RM3100_TEST_FIELD = "1,5; 2; -3,25";
    const { m } = await deploy(
      { ...simulator, rate: "4,5", simField: "${RM3100_TEST_FIELD}" },
      { m: { type: "measure" } },
    );
    assertNear((await m.take(1))[0].payload, { x: 1.5, y: 2, z: -3.25 }, 0.15);
  });

  it("keeps the old settings after a bad command", async () => {
    const { t, a } = await deploy(simulator, {
      t: { type: "measure", mode: "trigger" },
      a: { type: "alarm", zHigh: 100 },
    });
    const commands = [
      [t, { command: "dance" }, /one of start, stop, configure/],
      [t, { command: "configure" }, /needs an object/],
      [t, { command: "configure", settings: { i2cBus: 2 } }, /i2cBus cannot be changed/],
      [t, { command: "configure", settings: { orientation: "z,y,x", rate: 1 } }, /rate/],
      [t, { command: "configure", settings: { axes: "xy" } }, /zHigh watches z/],
      [a, { command: "configure", settings: { zHigh: 1, zLow: 2 } }, /zLow/],
    ];
    for (const [node, msg, text] of commands) assert.match((await node.ask(msg)).message, text);
    assertNear((await t.ask()).payload, { x: 20, z: 45 }, 0.15);
    assert.deepEqual(a.all, []);
  });

  it("bounds a flood of triggers, and settles each one", async () => {
    const { t } = await deploy(simulator, { t: { type: "measure", mode: "trigger" } });
    for (let trigger = 0; trigger < 1200; trigger++) t.send({ trigger });
    await until(() => t.all.length + t.errors.length === 1200);
    assert.equal(new Set(t.all.map(({ trigger }) => trigger)).size, 1000);
    assert.match(t.errors[0].message, /RM3100_BUSY: 1000 requests/);
  });
});
