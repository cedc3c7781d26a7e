const assert = require("node:assert/strict");
const { demoFlows, exampleFlows } = require("../../scripts/example-flows");
const { example } = require("../support/examples");
const { useDevices } = require("../support/use-devices");
const { useEditor } = require("../support/use-editor");

describe("the dashboard example, in a browser", function () {
  this.timeout(90_000);
  const devices = useDevices();
  let red, editor, page;
  const { open } = useEditor(
    (opened) => ({ red, editor, page } = opened),
    () => ({ packages: ["@flowfuse/node-red-dashboard"] }),
  );

  it("shows each page's values, charts and sensor health on a phone", async () => {
    await open(demoFlows().map((node) => (node.replaySpeed ? { ...node, replaySpeed: 0 } : node)));
    await page.setViewportSize({ width: 390, height: 700 });
    const pages = {
      rm3100: ["Simulated", 2, /Strength\s*\d\d\.\d\d µT.*\d+°/s],
      // The storm ends at the present time, so its last K depends on how much of that block has passed.
      observatory: ["Recording ended", 2, /Aurora level\s*(yellow|amber).*K so far\s*\d.*Site noise\s*\d\.\d nT/s],
      driveway: ["Simulated", 1, /Peak.*\d{4}-\d\d-\d\d.*7\.\d µT/s],
      meter: ["Simulated", 1, /Leak\s*None.*Signal\s*[\d.]+ µT, counting.*\d{4}-\d\d-\d\d.*1\.[45]\d L/s],
    };
    for (const [path, [health, charts, text]] of Object.entries(pages)) {
      await page.goto(`${red.origin}/dashboard/${path}`);
      await editor.sees(".v-main", text);
      await editor.sees(".v-app-bar .rm3100-health", health);
      assert.equal(await page.locator(".nrdb-ui-chart canvas").count(), charts);
      assert.equal(await page.locator("html").evaluate((html) => html.scrollWidth), 390);
    }
  });

  it("shows a dead sensor as a fault, and not as its last reading", async () => {
    await open(example("Dashboard", { "rm3100-config": { interface: "i2c" } }));
    await page.goto(`${red.origin}/dashboard/rm3100`);
    await editor.sees(".rm3100-health", "Sensor OK");
    await devices.set("0x20", { present: false });
    await editor.sees(".rm3100-health", "Fault");
    await editor.sees(".rm3100-alerts", "Five a second: the sensor has stopped working");
    await editor.sees(".rm3100-compass", "no data");
    assert.doesNotMatch(await page.innerText(".v-main"), /\d µT/);
    await devices.set("0x20", { present: true });
    await editor.sees(".v-main", "49.49 µT");
    await red.call("receive", example("Dashboard").find(({ type }) => type === "rm3100-measure").id, {
      command: "stop",
    });
    await editor.sees(".rm3100-health", "Stopped");
  });

  it("controls the meter and its valve, and shows a leak that the valve has shut off", async () => {
    const changes = { "rm3100-meter": { awayVolume: 0.2 }, "mqtt out": { d: true } };
    await open([...example("Shut-off valve", changes), ...example("Dashboard")]);
    await page.goto(`${red.origin}/dashboard/meter`);
    await page.getByLabel("Snooze for 3 hours").click();
    await editor.sees(".rm3100-controls", "Snoozed until");
    await page.getByLabel("Away").click();
    await editor.sees(".rm3100-controls", "Snooze for 3 hours");
    await editor.sees(".rm3100-alerts", /Mains water: possible leak.*while you are away/);
    await editor.sees(".v-main", /the water is shut off.*Leak\s*Shut off by the valve/s);
    await page.getByRole("button", { name: "Reset, and open the valve" }).click();
    await red.seen("Valve", ({ payload }) => payload === "OPEN");
  });

  it("is valid in the editor, as is every other example", async () => {
    await open([]);
    await page.evaluate((flows) => void RED.view.importNodes(flows), exampleFlows(/./));
    const ids = (await editor.nodes()).filter(({ type }) => type !== "tab" && type !== "group").map(({ id }) => id);
    assert.ok(ids.length > 60);
    assert.deepEqual(await page.evaluate((ids) => ids.filter((id) => RED.nodes.node(id).valid === false), ids), []);
  });

  it("shows the total and daily use of the meter that the user set up, with its unit as text, for as long as it runs", async () => {
    const meter = example("Water meter", { "rm3100-meter": { unit: "<i>L</i>" } });
    await open([...meter, ...example("Dashboard")]);
    await red.call("receive", meter.find(({ type }) => type === "rm3100-meter").id, { command: "set", total: 1036 });
    await page.goto(`${red.origin}/dashboard/meter`);
    await editor.sees(".v-main", /Total\s*10[34]\d\.\d+ <i>L<\/i>.*Today\s*[1-9]\d?\.\d+ /s);
    await red.deploy(example("Dashboard"));
    await editor.sees(".rm3100-health", "Not running");
    await editor.sees(".v-main", /Leak\s*no data/);
  });
});
