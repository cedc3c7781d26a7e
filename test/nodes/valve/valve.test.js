const assert = require("node:assert/strict");
const fs = require("node:fs");
const path = require("node:path");
const { flowsOf, NodeRed } = require("../../support/node-red");
const { sleep, until } = require("../../support/tools");

const METER = { type: "meter", name: "Water", maxVolume: 0.5 };
const VALVE = { type: "valve", source: "w", closePayload: "OFF", openPayload: "ON", grace: 0, repeatEvery: 0.2 };
const LEAKING = { interface: "simulator", simScenario: "meter" };
const STILL = { interface: "simulator" };

describe("rm3100-valve, in a whole Node-RED", () => {
  let red;
  const orders = () => red.messages("v").flatMap(({ topic, payload }) => (topic ? [] : payload));
  /** Resolves with the kinds of order that follow a mishap. */
  async function ordersAfter(mishap) {
    red.debug.length = 0;
    await mishap();
    await sleep(1500);
    return [...new Set(orders())].join();
  }

  before(async () => (red = await new NodeRed().start()));
  after(() => red.stop());

  // Each test goes on from the one before.
  it("closes for a leak, and says in its messages and its status that the data is simulated", async () => {
    await red.deploy(flowsOf(LEAKING, { w: METER, v: VALVE }));
    const { valve, rm3100 } = await red.seen("v", ({ payload }) => payload === "OFF");
    assert.deepEqual([valve.closed, valve.reason, rm3100.source], [true, "volume", "simulator"]);
    assert.match(valve.text, /\(Simulated data\.\)$/);
    await red.seen("status", ({ status }) => status.text === "sim closing");
  });

  it("stays closed when its meter is replaced or deleted, and through a power cut", async () => {
    assert.equal(
      await ordersAfter(() => red.deploy(flowsOf(STILL, { w2: METER, v: { ...VALVE, source: "w2" } }))),
      "OFF",
    );
    assert.equal(await ordersAfter(() => red.deploy(flowsOf(STILL, { v: VALVE }), "nodes")), "OFF");
    await red.seen("errors", ({ error }) => /source is not a running meter/.test(error.message));
    assert.equal(await ordersAfter(() => red.deploy(flowsOf(STILL, { w: METER, v: VALVE }))), "OFF");
    fs.writeFileSync(path.join(red.userDir, "flows.json"), JSON.stringify(flowsOf(STILL, { w: METER, v: VALVE })));
    assert.equal(await ordersAfter(() => red.powerCut()), "OFF");
  });

  it("stays closed when it is itself replaced", async () => {
    red.debug.length = 0;
    await red.deploy(flowsOf(STILL, { w: METER, v2: VALVE }));
    await red.seen("v2", ({ payload }) => payload === "OFF");
    await red.deploy(flowsOf(STILL, { w: METER, v: VALVE }));
  });

  it("is not opened by a lost state file, and is then opened by the meter's reset", async () => {
    const damage = () =>
      ["", ".backup"].forEach((end) => fs.writeFileSync(path.join(red.userDir, `rm3100-state.json${end}`), "x"));
    await red.powerCut(damage);
    assert.equal(await ordersAfter(() => undefined), "");
    assert.equal(await ordersAfter(() => red.call("receive", "w", { command: "reset" })), "ON");
    assert.equal(orders().length, 1);
  });

  it("has a report, which follows its commands", async () => {
    await red.deploy(flowsOf(STILL, { w: METER, v: VALVE, r: { type: "report", source: "v" } }));
    await red.call("receive", "v", { command: "close" });
    const { alerts, closed } = (await red.seen("r", ({ payload }) => payload.state === "closed")).payload;
    assert.deepEqual([closed, alerts.map(({ id }) => id)], [true, ["valve"]]);
    red.debug.length = 0;
    await red.call("receive", "v", { command: "open" });
    assert.deepEqual((await red.seen("r", ({ payload }) => !payload.closed)).payload.alerts, []);
  });

  it("refuses a message without a command, so that no stray one moves the valve", async () => {
    await red.call("receive", "v", { payload: "OPEN" });
    await red.seen("errors", ({ error }) => /msg\.command is missing/.test(error.message));
  });

  it("says so if its source is no meter, even if that is itself", async () => {
    red.debug.length = 0;
    await red.deploy(flowsOf(STILL, { v: { ...VALVE, source: "v" } }));
    await red.seen("errors", ({ error }) => /source is not a running meter/.test(error.message));
    await red.seen("status", ({ status }) => status.text === "meter fault");
  });

  it("with a wrong setting says so, also to the phone", async () => {
    const flows = flowsOf(STILL, { w: METER, v: { ...VALVE, closeFor: ["flood"] }, n: { type: "notify" } });
    await red.deploy(flows.map((node) => (node.id === "v" ? { ...node, wires: [[], ["n"]] } : node)));
    await red.seen("errors", ({ error }) => /closeFor must be a list of leak reasons/.test(error.message));
    assert.match((await until(() => red.messages("n")[0])).payload, /a leak will not close the valve/);
  });
});
