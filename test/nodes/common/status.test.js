const assert = require("node:assert/strict");
const { deploy, undeploy } = require("../../support/flow");
const { flowsOf, NodeRed } = require("../../support/node-red");
const { until } = require("../../support/tools");
const { useDevices } = require("../../support/use-devices");

describe("statuses", () => {
  afterEach(undeploy);

  it("show the axis that an alarm watches, and a breach during its lockout", async () => {
    const { a } = await deploy(
      { interface: "simulator" },
      { a: { type: "alarm", xHigh: 90, zHigh: 50, lockout: 600 } },
    );
    await until(() => /^sim z 4[45]\.\d\d µT$/.test(a.status.text));
    for (const zHigh of [40, 50]) await a.ask({ command: "configure", settings: { zHigh } });
    a.send({ command: "configure", settings: { zHigh: 40 } });
    await until(() => a.status.text === "sim locked out");
    assert.equal(a.status.fill, "yellow");
  });

  it("show a red level in red", async () => {
    const { g } = await deploy(
      { interface: "replay", replayFile: "demo:storm", replaySpeed: 20_000 },
      { g: { type: "geomag" } },
    );
    assert.equal((await until(() => g.statuses.find(({ text }) => / red$/.test(text)))).fill, "red");
  });
});

describe("a running sensor", () => {
  useDevices();

  it("keeps its chip through a deploy that adds a second config node for it", async () => {
    const flows = flowsOf({}, { m: { type: "measure" } });
    const red = await new NodeRed().start({ flows });
    try {
      await red.seen("m");
      const rival = [
        { id: "rival", type: "rm3100-config" },
        { id: "a", type: "rm3100-measure", z: "page", sensor: "rival", x: 1, y: 1, wires: [] },
      ];
      await red.deploy([flows[0], ...rival, ...flows.slice(1)]);
      assert.deepEqual(await red.seen("errors").then(({ error }) => [error.source.id, error.code]), [
        "a",
        "RM3100_BUSY",
      ]);
      red.debug.length = 0;
      await red.seen("m");
    } finally {
      await red.stop();
    }
  });
});
