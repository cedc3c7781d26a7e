const assert = require("node:assert/strict");
const fs = require("node:fs");
const path = require("node:path");
const { isDeepStrictEqual } = require("node:util");
const { seededRandom } = require("../../../dist/lib/numbers");
const { beliefAfter } = require("../../support/announcements");
const { flowsOf, NodeRed } = require("../../support/node-red");
const { recording } = require("../../support/recordings");
const { sleep, until } = require("../../support/tools");
const { useDevices } = require("../../support/use-devices");

const LIMIT = { type: "alarm", xHigh: 30 };
const LATCH = { ...LIMIT, latch: true };

describe("alarms in a whole Node-RED", () => {
  const devices = useDevices();
  let red;
  afterEach(() => red?.stop());

  const start = async (flows) => (red = await new NodeRed().start({ flows }));
  const setX = (x) => devices.set("0x20", { field: [x, -5, 45] });
  const eventsOf = (id) => red.messages(id).map(({ alarm }) => alarm.state + (alarm.restored ? " again" : ""));
  const stateFile = () => path.join(red.userDir, "rm3100-state.json");
  async function expect(id, ...events) {
    await until(() => eventsOf(id).length >= events.length);
    assert.deepEqual(eventsOf(id), events);
  }

  it("clear, or repeat a latch, after a power cut", async () => {
    await setX(35);
    await start(flowsOf({}, { a: LIMIT, latch: LATCH }));
    await Promise.all([red.seen("a"), red.seen("latch")]);
    await red.powerCut(() => setX(20));
    await expect("a", "raised", "cleared");
    await expect("latch", "raised", "raised again");
    assert.equal(red.messages("latch")[1].alarm.text, red.messages("latch")[0].alarm.text);
    const { events } = await (await red.request("rm3100/nodes/a/ask", { events: true })).json();
    assert.deepEqual(
      events.map(({ isOpen, peak }) => [isOpen, Math.round(peak)]),
      [[false, 35]],
    );
  });

  it("recover once a wrong address or wrong settings are corrected, and log it", async () => {
    await start(flowsOf({ i2cAddress: "0x21" }, { a: LIMIT, b: { type: "alarm", output: "boolean" } }));
    await Promise.all([red.seen("a"), red.seen("b")]);
    await red.deploy(flowsOf({}, { a: LIMIT, b: { ...LIMIT, output: "boolean" } }), "nodes");
    for (const id of ["a", "b"]) await expect(id, "fault", "recovered");
    assert.deepEqual(
      red.messages("b").map(({ payload }) => payload),
      [true, false],
    );
    await devices.set("0x20", { present: false });
    await expect("a", "fault", "recovered", "fault");
    await devices.set("0x20", { present: true });
    await until(() => /\[info\] \[rm3100-alarm:a\] The sensor works again/.test(red.log));
  });

  it("never apply a simulated latch to a real sensor, and start each replay afresh", async () => {
    const nodes = { a: LATCH, m: { type: "measure" } };
    const sensors = [
      { interface: "simulator", simField: "35,0,0" },
      {},
      ...[35, 20, 35].map((x) => ({ interface: "replay", replayFile: recording([[x, 0, 0]]) })),
    ];
    await start([]);
    for (const [round, sensor] of sensors.entries()) {
      await red.deploy(flowsOf({ ...sensor, name: `${round}` }, nodes));
      await red.seen("m", ({ topic }) => topic === `${round}`);
      await sleep(150);
    }
    assert.deepEqual(
      red.messages("a").map(({ topic, alarm }) => [topic, alarm.restored]),
      ["0", "2", "4"].map((topic) => [topic, undefined]),
    );
  });

  it("keep the latch of a node that was disabled or deleted, and give it to no other alarm", async () => {
    await setX(35);
    await start(flowsOf({}, { disabled: LATCH, deleted: LATCH }));
    await Promise.all([red.seen("disabled"), red.seen("deleted")]);
    await setX(20);
    await red.deploy(flowsOf({}, { disabled: { ...LATCH, d: true }, other: { ...LATCH, xHigh: 31 } }), "nodes");
    await red.deploy(flowsOf({}, { disabled: LATCH, deleted: LATCH }), "nodes");
    for (const id of ["disabled", "deleted"]) await expect(id, "raised", "raised again");
    assert.deepEqual(eventsOf("other"), []);
  });

  it("tell Catch once of a damaged state file, and go on", async () => {
    await start(flowsOf({}, { a: LIMIT, b: LIMIT }));
    await red.powerCut(() => fs.writeFileSync(stateFile(), "{"));
    await red.seen("errors");
    await setX(35);
    await Promise.all([expect("a", "raised"), expect("b", "raised")]);
    assert.deepEqual(
      red.messages("errors").map(({ error }) => error.code),
      ["RM3100_STATE"],
    );
  });

  it("follow a sensor that a subflow got as a property, through deploys and a power cut", async () => {
    const flows = (name) => [
      ...flowsOf({ name }, { a: { ...LATCH, z: "sub", sensor: "${SENSOR}" } }).map((node) =>
        node.id === "to-a" ? { ...node, z: "sub", name: "inner" } : node,
      ),
      {
        id: "sub",
        type: "subflow",
        name: "Sub",
        in: [],
        out: [],
        env: [{ name: "SENSOR", type: "rm3100-config", value: "" }],
      },
      {
        id: "one",
        type: "subflow:sub",
        z: "page",
        x: 1,
        y: 1,
        wires: [],
        env: [{ name: "SENSOR", type: "conf-type", value: "sensor" }],
      },
    ];
    await start(flows("Old"));
    await until(async () => (await devices.set("0x20")).fresh);
    await red.deploy(flows("New"), "nodes");
    await setX(35);
    assert.equal((await red.seen("inner")).topic, "New");
    await red.powerCut(() => setX(20));
    await expect("inner", "raised", "raised again");
  });

  it("leave their listeners believing the truth, through random changes, faults, commands, deploys and kills", async function () {
    this.timeout(0);
    const random = seededRandom(Number(process.env.SEED ?? 1));
    const pick = (list) => list[Math.floor(random() * list.length)];
    const truth = { x: 20, faulty: false, latched: false };
    const versions = { sensor: 0, node: 0 };
    const flows = () =>
      flowsOf(
        { name: `Sensor ${versions.sensor}` },
        {
          limit: { ...LIMIT, name: `${versions.node}` },
          latch: { ...LATCH, name: `${versions.node}` },
          chip: { ...LIMIT, xLow: 5, engine: "chip" },
          car: { type: "alarm", mode: "baseline", baselineTime: 1000, name: `${versions.node}` },
        },
      );
    async function agree() {
      if (!truth.faulty) truth.latched ||= truth.x > 30;
      for (const id of ["limit", "latch", "chip", "car"]) {
        const { faulty } = truth;
        const raised = id === "latch" ? truth.latched : truth.x > 30;
        const matches = (belief) => (faulty ? belief.faulty : isDeepStrictEqual(belief, { raised, faulty }));
        await until(() => matches(beliefAfter(eventsOf(id)))).catch((error) =>
          assert.fail(`${id} said ${eventsOf(id)}, where ${JSON.stringify(truth)}: ${error}`),
        );
      }
    }
    const deploy = (type) => () => red.deploy((versions[pick(["sensor", "node"])]++, flows()), type);
    const flip = () => setX((truth.x = 55 - truth.x));
    const actions = [
      flip,
      flip,
      () => {
        truth.faulty = !truth.faulty;
        return devices.set(
          "0x20",
          truth.faulty ? pick([{ present: false }, { deadCoils: "x" }]) : { present: true, deadCoils: "" },
        );
      },
      () =>
        red.call("receive", pick(["limit", "latch", "car"]), { command: "configure", settings: { output: "text" } }),
      async () => {
        const from = eventsOf("latch").length;
        await red.call("receive", "latch", { command: "reset" });
        if (truth.latched) await until(() => eventsOf("latch").includes("cleared", from));
        truth.latched = false;
      },
      ...["full", "flows", "nodes"].map(deploy),
      () => red.powerCut(pick([flip, undefined])),
    ];
    await start(flows());
    await until(() => fs.existsSync(stateFile()));
    for (let round = 0; round < Number(process.env.RUNS ?? 5); round++) {
      for (const left = [...actions]; left.length > 0; await agree()) await left.splice(random() * left.length, 1)[0]();
    }
    assert.ok(eventsOf("limit").includes("raised again") && eventsOf("car").includes("cleared"));
  });
});
