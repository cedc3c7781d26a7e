const assert = require("node:assert/strict");
const { once } = require("node:events");
const http = require("node:http");
const { until } = require("../support/tools");
const { useDevices } = require("../support/use-devices");
const { useEditor } = require("../support/use-editor");

/** A double click counts as one. The test opens the Examples tab at once, which takes a user these. */
const CLICKS = { most: 15, toExamples: 3 };

describe("a new user, from import to a phone alert", function () {
  this.timeout(90_000);
  useDevices();
  let red, editor, page;
  const { open } = useEditor((opened) => ({ red, editor, page } = opened));
  const posts = [];
  const phone = http.createServer((request, response) => {
    request.setEncoding("utf8").on("data", (body) => posts.push(body));
    request.on("end", () => response.end());
  });
  before(() => once(phone.listen(0, "127.0.0.1"), "listening"));
  after(() => phone.close());

  for (const [name, type] of [
    ["Driveway alert", "rm3100-alarm"],
    ["Water meter", "rm3100-meter"],
    ["Aurora watch", "rm3100-geomag"],
  ]) {
    it(`finishes ${name} with one deploy`, async () => {
      await open([]);
      await page.evaluate(() => {
        window.clicks = 0;
        document.addEventListener("mousedown", (event) => (window.clicks += event.detail < 2 ? 1 : 0), true);
      });
      await editor.importExample(name);
      await page.locator("#red-ui-workspace-tabs").getByText(name).click();
      const nodes = await editor.nodes();
      const onCanvas = (test) => page.locator(`[id="${nodes.find(test).id}"]`);
      // There is no broker here.
      await page.evaluate(() => RED.nodes.eachConfig((node) => void (node.autoConnect &&= false)));

      await onCanvas((node) => node.type === type).dblclick();
      await page.getByRole("button", { name: "Find my sensor" }).click();
      await page.locator("#rm3100-real .rm3100-good").waitFor();
      if (type === "rm3100-geomag") await page.fill("#rm3100-position", "55.9533° N, 3.1883° W");
      await editor.close();

      await onCanvas((node) => node.name === "Your webhook address").dblclick();
      await editor.settled();
      await page
        .locator(".red-ui-tray .red-ui-typedInput-input:visible")
        .last()
        .fill(`http://127.0.0.1:${phone.address().port}/`);
      await editor.close();
      await editor.deploy();

      posts.length = 0;
      await onCanvas((node) => node.name === "Send a test")
        .locator(".red-ui-flow-node-button-button")
        .click();
      await until(() => posts.some((post) => post.endsWith("this is a test.")));
      const sensor = (await editor.nodes()).find((node) => node.type === "rm3100-config");
      assert.equal(sensor.interface, "i2c");
      if (type === "rm3100-geomag")
        assert.deepEqual([sensor.latitude, sensor.longitude].map(Number), [55.9533, -3.1883]);
      const clicks = CLICKS.toExamples + (await page.evaluate(() => window.clicks));
      assert.ok(clicks <= CLICKS.most, `${clicks} clicks`);
      assert.doesNotMatch(red.log, /\[error\]/);
    });
  }
});
