const { flowsOf, NodeRed } = require("../../support/node-red");
const { assertNear, until } = require("../../support/tools");
const { turning } = require("../../support/recordings");

describe("a calibration that is kept", () => {
  const NODES = { c: { type: "calibrate", keep: true, fieldStrength: 40 }, m: { type: "measure" } };
  const replay = () => ({ interface: "replay", replayFile: turning(), replaySpeed: 200, replayLoop: true });
  const doubling = '{"offset":[0,0,0],"matrix":[[2,0,0],[0,2,0],[0,0,2]]}';
  let red, sensor;
  afterEach(() => red.stop());

  async function calibrate(nodes = NODES) {
    red = await new NodeRed().start({ flows: flowsOf((sensor = replay()), nodes) });
    await red.call("receive", "c", { command: "start" });
    await red.seen("c", ({ payload }) => payload.ready);
    await red.call("receive", "c", { command: "finish" });
    await red.seen("c", ({ payload }) => payload.matrix);
    await strengthIs(40);
  }

  async function strengthIs(expected, tolerance = 0.01) {
    red.debug.length = 0;
    assertNear((await until(() => red.messages("m")[20])).payload.magnitude, expected, tolerance);
  }

  it("lasts through a deploy and a power cut, until it is forgotten", async () => {
    await calibrate();
    await red.deploy(flowsOf({ ...sensor, name: "Renamed" }, NODES));
    await strengthIs(40);
    await red.powerCut();
    await strengthIs(40);
    await red.call("receive", "c", { command: "forget" });
    await strengthIs(50, 8.5);
    await red.powerCut();
    await strengthIs(50, 8.5);
  });

  it("applies to its own kind of data only, and ends when the sensor's own calibration is edited", async () => {
    await calibrate();
    for (const [properties, strength, tolerance] of [
      [{ interface: "simulator" }, 49.5, 0.2],
      [sensor, 40, 0.01],
      [{ ...sensor, calibration: doubling }, 100, 17],
      [sensor, 50, 8.5],
    ]) {
      await red.deploy(flowsOf(properties, NODES));
      await strengthIs(strength, tolerance);
    }
  });

  it("is not what a saved flow without the property gets", async () => {
    await calibrate({ ...NODES, c: { ...NODES.c, keep: undefined } });
    await red.deploy(flowsOf(sensor, NODES));
    await strengthIs(50, 8.5);
  });
});
