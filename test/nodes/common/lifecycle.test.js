const assert = require("node:assert/strict");
const { NodeRed } = require("../../support/node-red");
const { acquisitionProcesses, commandOf, sleep, until } = require("../../support/tools");
const { useDevices } = require("../../support/use-devices");

function flowsOf(sensorVersion, nodeVersion) {
  const node = (type, more) => ({
    id: type,
    type: `rm3100-${type}`,
    z: "page",
    sensor: "sensor",
    x: 1,
    y: 1,
    wires: [],
    ...more,
  });
  return [
    { id: "page", type: "tab" },
    { id: "sensor", type: "rm3100-config", name: `Sensor ${sensorVersion}`, drdyLine: 17, rate: 150 },
    node("measure", { topic: `topic ${nodeVersion}`, wires: [["out"]] }),
    node("alarm", { engine: "chip", xHigh: 30 + nodeVersion }),
    node("selftest", { onStart: true }),
    node("calibrate", { onStart: true }),
    node("geomag"),
    { id: "out", type: "debug", name: "out", z: "page", x: 1, y: 1, active: false, wires: [] },
  ];
}

describe("a long-lived Node-RED", () => {
  const devices = useDevices();
  let red;
  beforeEach(async () => {
    red = await new NodeRed().start({ flows: flowsOf(0, 0) });
    await red.seen("out");
  });
  afterEach(() => red.stop());

  it("leaks no process, descriptor, listener or timer in 200 redeploys", async function () {
    this.timeout(180_000);
    const resources = async () => ({
      ...(await red.call("resources")),
      processes: acquisitionProcesses(red.child.pid).length,
    });
    await red.deploy([]);
    await sleep(500);
    const before = await resources();
    for (let round = 1; round <= 200; round++) {
      await red.deploy(flowsOf(Math.floor(round / 4), round), ["full", "nodes", "flows", "nodes"][round % 4]);
      // Most deploys come before the last one has settled. Every fifth waits for data.
      if (round % 5 === 0) await red.seen("out", ({ topic }) => topic === `topic ${round}`);
    }
    assert.equal((await resources()).processes, 1);
    await red.deploy([]);
    await until(async () => Object.entries(await resources()).every(([name, count]) => count <= before[name]));
    assert.equal((await devices.set("0x20")).mode, "idle");
    assert.doesNotMatch(red.log, /\[error\]|\[warn\] \[rm3100|MaxListeners/);
  });

  for (const signal of ["SIGKILL", "SIGINT"]) {
    it(`leaves no process and an idle chip after ${signal}`, async () => {
      const [pid] = acquisitionProcesses(red.child.pid);
      red.child.kill(signal);
      await until(() => commandOf(pid) === "");
      assert.equal((await devices.set("0x20")).mode, "idle");
    });
  }
});
