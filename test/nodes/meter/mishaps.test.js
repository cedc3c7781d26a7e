const assert = require("node:assert/strict");
const fs = require("node:fs");
const path = require("node:path");
const { flowsOf, NodeRed } = require("../../support/node-red");
const { assertNear, until } = require("../../support/tools");
const { useDevices } = require("../../support/use-devices");

const METER = { type: "meter", reportEvery: 0.2 };

describe("a meter's total in a whole Node-RED", () => {
  const devices = useDevices();
  const flows = flowsOf({}, { w: METER });
  const inUserDir = (name) => path.join(red.userDir, name);
  let red, second;

  async function set(total, on = red) {
    await on.call("receive", "w", { command: "set", total });
    await on.seen("w", ({ payload }) => payload.total === total);
  }

  /** The total of the first reading after a mishap. */
  async function totalAfter(mishap, name = "w") {
    await red.deploy([]);
    red.debug.length = 0;
    await mishap();
    return (await red.seen(name, ({ meter }) => !meter)).payload.total;
  }

  beforeEach(async () => {
    red = await new NodeRed().start({ flows });
    await red.seen("w");
    await set(123456);
  });
  afterEach(() => Promise.all([red.stop(), second?.stop()]));

  it("outlasts being deleted, replaced and moved into a subflow", async () => {
    await red.deploy(flowsOf({}, { m: { type: "measure", mode: "trigger" } }));
    assert.equal(await totalAfter(() => red.deploy(flows)), 123456);
    assert.equal(await totalAfter(() => red.deploy(flowsOf({}, { other: METER })), "other"), 123456);
    assert.match(red.log, /replaces the deleted or moved node w,/);

    const inSubflow = [
      ...flowsOf({}, { other: METER }).map((node) =>
        node.id.endsWith("other") ? { ...node, z: "sub", name: "inner" } : node,
      ),
      { id: "sub", type: "subflow", name: "Sub", in: [], out: [] },
      { id: "one", type: "subflow:sub", z: "page", x: 1, y: 1, wires: [] },
    ];
    assert.equal(await totalAfter(() => red.deploy(inSubflow), "inner"), 123456);
    await red.call("receive", "one-other", { command: "set", total: 200_000 });
    assert.equal(await totalAfter(() => red.deploy(flows)), 200_000);
  });

  it("outlasts a move into a subflow and back, with Modified Nodes deploys", async () => {
    const inSubflow = [
      ...flows.map((node) => (["w", "to-w"].includes(node.id) ? { ...node, z: "sub" } : node)),
      { id: "sub", type: "subflow", name: "Sub", in: [], out: [] },
      { id: "one", type: "subflow:sub", z: "page", x: 1, y: 1, wires: [] },
    ];
    for (const next of [inSubflow, flows]) {
      await red.deploy(next, "nodes");
      red.debug.length = 0;
      const totals = () => red.debug.flatMap(({ msg }) => msg.payload?.total ?? []);
      await until(() => totals().length > 5);
      assert.deepEqual([...new Set(totals())], [123456]);
    }
  });

  it("is not taken over by a meter with another unit", async () => {
    assert.equal(await totalAfter(() => red.deploy(flowsOf({}, { gas: { ...METER, unit: "m³" } })), "gas"), 0);
  });

  it("is offered to a meter that was added before its own was deleted", async () => {
    const ask = async (question) => (await red.request("rm3100/nodes/next/ask", question)).json();
    await red.deploy(flowsOf({}, { w: { ...METER, name: "Old" }, next: METER }));
    await red.deploy(flowsOf({}, { next: METER }), "nodes");
    await until(() => /A deleted meter left a total of 123456/.test(red.log));
    const [{ id, name, timestamp }] = (await ask({})).unclaimed;
    assert.ok(name === "Old" && Date.now() - timestamp < 60_000);
    const { total, unclaimed } = await ask({ takeTotal: id });
    assert.deepEqual([total, unclaimed], [123456, []]);
  });

  it("outlasts a start with unreadable flows, and a truncated state file", async () => {
    await red.powerCut(() => fs.writeFileSync(inUserDir("flows.json"), "[{"));
    red.debug.length = 0;
    await red.powerCut(() => {
      fs.writeFileSync(inUserDir("flows.json"), JSON.stringify(flows));
      fs.truncateSync(inUserDir("rm3100-state.json"), 40);
    });
    assert.equal((await red.seen("w", ({ meter }) => !meter)).payload.total, 123456);
    assert.match((await red.seen("errors")).error.message, /backup is used/);
  });

  it("is said to be lost before any reading, until it is set", async () => {
    await red.powerCut(() => {
      red.debug.length = 0;
      for (const name of ["rm3100-state.json", "rm3100-state.json.backup"]) fs.truncateSync(inUserDir(name), 40);
    });
    const { meter } = await red.seen("w");
    assert.deepEqual([meter.state, meter.code], ["fault", "RM3100_STATE"]);
    assert.match(meter.text, /total was lost.*"set"/);
    await red.seen("status", ({ status }) => status.text === "total lost");
    await set(5);
    assert.equal((await red.seen("w", (msg) => msg.meter?.state === "recovered")).meter.cause, "set");
  });

  it("goes on in a second Node-RED on the same folder, from where the first one ended", async () => {
    second = await new NodeRed().start({ flows: null, userDir: red.userDir });
    assert.equal((await second.seen("w")).meter.code, "RM3100_BUSY");
    await set(200_000);
    await red.stop();
    assert.equal((await second.seen("w", ({ meter }) => !meter)).payload.total, 200_000);
    assert.deepEqual(
      second.messages("w").flatMap(({ meter }) => meter?.state ?? []),
      ["fault", "recovered"],
    );
  });

  it("shows in the status while it cannot be saved, and is saved when it can", async () => {
    const away = `${red.userDir}-away`;
    fs.renameSync(red.userDir, away);
    await set(7);
    await red.seen("status", ({ status }) => status.text === "state not saved");
    red.debug.length = 0;
    fs.renameSync(away, red.userDir);
    await red.seen("status", ({ status }) => status.text === "7 turns");
    await until(() => fs.readFileSync(inUserDir("rm3100-state.json"), "utf8").includes('"total":7,'));
  });

  for (const [outcome, limits, event] of [
    ["use", {}, "started"],
    ["leak", { leakAfter: 1 }, "leak"],
  ])
    it(`lists a ${outcome} that a power cut has interrupted as a ${outcome}`, async () => {
      const w = { ...METER, ...limits };
      await red.deploy(flowsOf({ interface: "simulator", simScenario: "meter" }, { w }));
      await red.seen("w", ({ meter }) => meter?.event === event);
      await red.deploy(flowsOf({ interface: "simulator" }, { w }));
      await red.powerCut();
      const { meter } = await red.seen("w", ({ meter }) => meter?.event === "stopped");
      const { events } = await (await red.request("rm3100/nodes/w/ask", { events: true })).json();
      assert.deepEqual(
        events.map((each) => [each.outcome, each.duration]),
        [[outcome, meter.duration]],
      );
    });

  it("outlasts a power cut in an outage, and says how long that was", async () => {
    await devices.set("0x20", { present: false });
    assert.equal((await red.seen("w", ({ meter }) => meter)).meter.code, "RM3100_NO_DEVICE");
    const lostAt = Date.now();
    await red.powerCut(() => devices.set("0x20", { present: true }));
    const { meter, payload } = await red.seen("w", (msg) => msg.meter?.state === "recovered");
    assertNear([meter.duration, payload.total], [(Date.now() - lostAt) / 1000, 123456], 0.9);
  });
});
