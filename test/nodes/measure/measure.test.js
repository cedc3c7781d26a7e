const assert = require("node:assert/strict");
const { deploy, replay, undeploy } = require("../../support/flow");
const { recording, series, START_MS } = require("../../support/recordings");
const { assertNear, tempFile, until } = require("../../support/tools");

describe("rm3100-measure", () => {
  const ramp = () =>
    recording(
      series(10, (n) => [n, 3, 4]),
      { startMs: START_MS + 1000 },
    );
  const run = async (node, file = ramp(), sensor = {}) =>
    (await replay(file, { m: { type: "measure", ...node } }, sensor)).m.all;
  const brief = ({ payload, timestamp, rm3100 }) => [payload.x, (timestamp - START_MS) / 1000, rm3100.samples];
  afterEach(undeploy);

  it("averages a count of samples, and flushes the rest at the end", async () => {
    assert.deepEqual((await run({ average: 4 })).map(brief), [
      [1.5, 2.5, 4],
      [5.5, 6.5, 4],
      [8.5, 9.5, 2],
    ]);
  });

  it("averages clock-aligned windows, stamped with their start", async () => {
    assert.deepEqual((await run({ interval: 4 })).map(brief), [
      [1, 0, 3],
      [4.5, 4, 4],
      [8, 8, 3],
    ]);
  });

  it("sends batches whose readings each have a timestamp", async () => {
    const messages = await run({ batch: 4 });
    assert.deepEqual(
      messages.map(({ payload }) => payload.length),
      [4, 4, 2],
    );
    assert.deepEqual(messages[0].payload[0], { x: 0, y: 3, z: 4, magnitude: 5, timestamp: START_MS + 1000 });
  });

  for (const [setting, lost] of [
    ["average", [2, 1]],
    ["interval", [1, 1, 1]],
    ["batch", [2, 1]],
  ]) {
    it(`adds up the losses within each ${setting}`, async () => {
      const fields = series(11, (n) => ([1, 4, 8].includes(n) ? "damaged" : [n, 3, 4]));
      const messages = await run({ [setting]: 4 }, recording(fields));
      assert.deepEqual(
        messages.map(({ rm3100 }) => rm3100.lost),
        lost,
      );
    });
  }

  it("calibrates, then orients a board with a reversed axis (ArduPilot 19324)", async () => {
    const calibration = JSON.stringify({
      offset: [1, 1, 1],
      matrix: [
        [2, 0, 0],
        [0, 1, 1],
        [0, 0, 1],
      ],
    });
    const [{ payload }] = await run({}, recording([[11, 21, 31]]), { calibration, orientation: "y,x,-z" });
    assertNear(payload, { x: 50, y: 20, z: -30 }, 1e-9);
  });

  it("shows the live value at most twice a second", async () => {
    const startedAt = Date.now();
    const { m } = await deploy(
      { interface: "simulator", simScenario: "vehicle", rate: 150 },
      { m: { type: "measure" } },
    );
    await m.take(200);
    assert.ok(m.statuses.filter(({ shape }) => shape === "dot").length <= 1 + (Date.now() - startedAt) / 500);
    await until(() => m.status.text.startsWith("sim "));
  });

  it("gives the chosen unit and decimals, and its messages replay in that unit", async () => {
    const file = recording([[20.12345, -5.00004, 45.5]]);
    const { n, g } = await replay(file, {
      n: { type: "measure", unit: "nT", decimals: 0, heading: true },
      g: { type: "measure", unit: "mG", decimals: 1 },
    });
    assert.deepEqual(
      [n.all[0].payload, n.all[0].rm3100.unit],
      [{ x: 20123, y: -5000, z: 45500, magnitude: 50002, heading: 14 }, "nT"],
    );
    assert.deepEqual(g.all[0].payload, { x: 201.2, y: -50, z: 455, magnitude: 500 });
    const { m } = await replay(tempFile(`${JSON.stringify(g.all[0])}\n`), { m: { type: "measure", decimals: 2 } });
    assert.equal(m.all[0].payload.x, 20.12);
  });
});
