const assert = require("node:assert/strict");
const { example } = require("../../support/examples");
const { Broker } = require("../../support/services");
const { useEditor } = require("../../support/use-editor");

describe("an example that is switched to a microcontroller, in a browser", function () {
  this.timeout(90_000);
  let red, editor, page;
  const { open } = useEditor((opened) => ({ red, editor, page } = opened));
  const broker = new Broker();
  before(() => broker.start());
  after(() => broker.stop());

  it("gets the nodes that it needs, and then sees a car", async () => {
    const flows = example("Driveway alert");
    await open([...flows, { ...broker.node, cleansession: true, keepalive: 60 }]);
    await editor.edit(flows.find(({ type }) => type === "rm3100-alarm").id);
    await page.getByRole("button", { name: "MQTT" }).click();
    await editor.sees("#rm3100-real", "Two nodes were added");
    await editor.close();
    const source = (await editor.nodes()).find(({ type }) => type === "mqtt in");
    await page.locator(`[id="${source.id}"]`).dblclick();
    await editor.settled();
    await page.selectOption("#node-input-broker", "broker");
    await editor.close();
    await editor.deploy();
    await editor.sees(".red-ui-flow-node-status-label", /^connected$/);
    red.debug.length = 0;
    const readings = Array.from({ length: 200 }, (_, n) => ({
      ms: 100 * n,
      x: n > 80 && n < 90 ? 28 : 20,
      y: -5,
      z: 45,
    }));
    await broker.publish(source.topic, JSON.stringify(readings));
    assert.equal((await red.seen("What it was")).alarm.outcome, "passed");
  });
});
