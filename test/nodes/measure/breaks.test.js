const assert = require("node:assert/strict");
const { deploy, undeploy } = require("../../support/flow");
const { flowsOf, NodeRed } = require("../../support/node-red");
const { assertNear, sleep, sum, until } = require("../../support/tools");
const { useDevices } = require("../../support/use-devices");

describe("breaks in a measure node's data", () => {
  const devices = useDevices();
  const NODES = {
    each: { type: "measure" },
    average: { type: "measure", average: 10_000 },
    batch: { type: "measure", batch: 5000 },
  };
  afterEach(undeploy);

  it("end an average and a batch as soon as an outage begins", async () => {
    const { each, average, batch } = await deploy({}, NODES);
    await each.take(5);
    await devices.set("0x20", { present: false, field: [40, 0, 0] });
    await until(() => average.all.length && batch.all.length);
    assert.deepEqual([average.all[0].rm3100.samples, batch.all[0].payload.length], [each.all.length, each.all.length]);
    await devices.set("0x20", { present: true });
    await each.take(3);
    average.send({ command: "stop" });
    await until(() => average.all[1]);
    assertNear(
      average.all.map(({ payload }) => payload.x),
      [20, 40],
      0.007,
    );
  });

  it("end an average at each change of calibration, orientation or gain", async () => {
    const { each, average } = await deploy({}, NODES);
    const calibration = '{"offset":[5,0,0],"matrix":[[1,0,0],[0,1,0],[0,0,1]]}';
    for (const settings of [{ calibration }, { orientation: "y,x,z" }, { cycleCountX: 50 }, { rate: 75 }]) {
      await each.take(4);
      each.send({ command: "configure", settings });
    }
    await each.take(4);
    average.send({ command: "stop" });
    await until(() => average.all[3]);
    assertNear(
      average.all.map(({ payload }) => payload.x),
      [20, 15, -5, -5],
      0.007,
    );
    assert.deepEqual(
      average.all.map(({ rm3100 }) => rm3100.raw.x),
      [1498, 1498, 1498, 397],
    );
  });

  it("fail a start during an outage, which still takes effect, and give a reset no old field", async () => {
    const nodes = { t: { type: "measure", mode: "trigger" }, c: { type: "calibrate" }, a: { type: "alarm", xHigh: 1 } };
    const { t, c, a } = await deploy({}, nodes);
    await until(() => a.out[0].length);
    await devices.set("0x20", { present: false });
    await until(() => a.out[2].length);
    for (const node of [t, c]) assert.equal((await node.ask({ command: "start" })).code, "RM3100_NO_DEVICE");
    const { alarm, payload } = await a.ask({ command: "reset" });
    assert.deepEqual([alarm.state, payload], ["cleared", {}]);
    await devices.set("0x20", { present: true });
    await t.take(2);
  });

  for (const type of ["full", "nodes"]) {
    it(`lose no held sample in a ${type} deploy, and count its gap`, async () => {
      const flows = (name) => flowsOf({}, { m: { type: "measure", batch: 30, name } });
      const red = await new NodeRed().start({ flows: flows("Old") });
      try {
        await red.seen("m");
        await sleep(300);
        await red.deploy(flows("New"), type);
        const [, held, next] = await until(() => red.messages("m")[2] && red.messages("m"));
        assert.ok(held.payload.length < 30 && next.rm3100.lost > 0);
        const spanMs = next.timestamp - red.messages("m")[0].timestamp;
        assertNear(sum([held, next].map(({ rm3100 }) => rm3100.samples + rm3100.lost)), (spanMs * 37.5) / 1000, 1.5);
      } finally {
        await red.stop();
      }
    });
  }
});
