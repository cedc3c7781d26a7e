const assert = require("node:assert/strict");
const { example, EXAMPLES } = require("../support/examples");
const { NodeRed } = require("../support/node-red");
const { turning } = require("../support/recordings");
const { acquisitionProcesses, assertNear, skip, until } = require("../support/tools");
const { useDevices } = require("../support/use-devices");
const { Editor, findChromium, launch } = require("../support/editor");

const TYPES = ["measure", "alarm", "selftest", "calibrate", "geomag", "meter"];

/** One node of each type, whose id is its type, with only the properties given. */
function flowsOf(sensor, properties = {}) {
  const nodes = TYPES.map((type, row) => ({
    ...{ id: type, type: `rm3100-${type}`, z: "page", sensor: "s1", x: 200, y: 60 + 80 * row, wires: [["out"]] },
    ...{ measure: { mode: "trigger" }, alarm: { zHigh: 100 } }[type],
    ...properties[type],
  }));
  const debug = { id: "out", type: "debug", name: "out", active: false, z: "page", x: 500, y: 60, wires: [] };
  return [{ id: "page", type: "tab", label: "Flow" }, { id: "s1", type: "rm3100-config", ...sensor }, ...nodes, debug];
}

describe("the editor, in a browser", function () {
  this.timeout(90_000);
  const devices = useDevices();
  let browser, red, editor, page;

  async function open(flows) {
    await red.deploy(flows);
    red.debug.length = 0;
    editor = await new Editor().open(browser, red.url);
    page = editor.page;
  }

  /** A sensor and an alarm that are in the editor but not deployed. */
  async function openUndeployed(sensor) {
    await open([]);
    await page.evaluate((flows) => void RED.view.importNodes(flows), flowsOf(sensor));
  }

  const noSampling = () => until(() => acquisitionProcesses(red.child.pid).length === 0);

  before(async function () {
    if (!findChromium()) skip(this, "Chromium is not on the PATH");
    browser = await launch();
    red = await new NodeRed().start({
      settings: { httpAdminRoot: "/red" },
      env: { RATE: "18", HEADING: "true" },
      packages: ["@flowfuse/node-red-dashboard"],
    });
  });

  afterEach(async () => {
    await page?.close();
    await red?.deploy([]);
    assert.deepEqual(editor?.errors ?? [], []);
  });

  after(() => Promise.all([browser?.close(), red?.stop()]));

  it("imports an example from the menu, deploys it, and shows a reading and an alarm", async () => {
    await open([]);
    await page.evaluate(() => RED.actions.invoke("core:show-examples-import-dialog"));
    const tree = page.locator("#red-ui-clipboard-dialog-import-tab-examples");
    await tree.getByText("node-red-contrib-rm3100").click();
    await tree.getByText("Absolute and relative alarms").click();
    await page.click("#red-ui-clipboard-dialog-ok");
    await page.locator(".red-ui-tab", { hasText: "RM3100: Absolute" }).click();
    await editor.deploy();
    await editor.sees(".red-ui-flow-node-status-label", /^sim 49\.\d\d µT$/);
    await page.evaluate(() => RED.actions.invoke("core:show-debug-tab"));
    await editor.sees(".red-ui-debug-msg", "above the limit of 48 µT");
  });

  it("takes a newcomer from the palette to a reading on I2C", async () => {
    await open([]);
    await page.locator('.red-ui-palette-node[data-palette-type="rm3100-measure"]').hover();
    await page.mouse.down();
    await page.mouse.move(500, 300, { steps: 10 });
    await page.mouse.up();
    await page.locator(".red-ui-flow-node-group").dblclick();
    await editor.settled();
    await page.click("#node-input-btn-sensor-add");
    await editor.settled();
    await editor.close();
    await editor.close();
    await editor.deploy();
    await editor.sees(".red-ui-flow-node-status-label", /^49\.49 µT$/);
    const added = (await editor.nodes()).filter(({ type }) => type.startsWith("rm3100"));
    assert.deepEqual(
      added.map(({ settingsVersion }) => settingsVersion),
      [1, 1],
    );
  });

  it("finds every example valid", async () => {
    await open([]);
    for (const name of EXAMPLES) await page.evaluate((flows) => void RED.view.importNodes(flows), example(name));
    const ids = (await editor.nodes()).filter(({ type }) => type !== "tab").map(({ id }) => id);
    assert.ok(ids.length > 60);
    assert.deepEqual(await page.evaluate((ids) => ids.filter((id) => RED.nodes.node(id).valid === false), ids), []);
  });

  it("changes nothing when Done is pressed, however the properties were saved", async () => {
    const calibration = {
      offset: [1, 2, 3],
      matrix: [
        [1, 0, 0],
        [0, 1, 0],
        [0, 0, 1],
      ],
    };
    const sensor = {
      interface: "simulator",
      i2cAddress: 33,
      rate: "${RATE}",
      axes: "Z,Y,X",
      simField: [1, 2, 3],
      calibration,
    };
    await open(
      flowsOf(sensor, { measure: { heading: "${HEADING}", average: 4 }, alarm: { zHigh: "50,5", latch: "false" } }),
    );
    const before = await editor.nodes();
    for (const id of ["s1", ...TYPES]) {
      await editor.edit(id);
      assert.doesNotMatch(await page.locator(".rm3100-form").innerText(), /\b(field|section|button)\.\w|undefined/);
      await editor.close();
      assert.equal(await editor.isValid(id), true);
    }
    assert.deepEqual(await editor.nodes(), before);
    assert.deepEqual(await page.evaluate((ids) => ids.filter((id) => RED.nodes.node(id).changed), TYPES), []);
  });

  it("saves an edit of each dialog, and the canvas buttons run their nodes", async () => {
    await open(flowsOf({ interface: "simulator" }));
    const edits = {
      s1: { name: "<b>Shed</b>", simField: "1,5; 2; 30", rate: "75" },
      measure: { average: "3", heading: true, topic: "shed" },
      alarm: { mode: "baseline", threshold: "0,5" },
      selftest: { periods: "2" },
      calibrate: { fit: "flat", apply: false },
      geomag: { k9: "750", station: "ABC" },
    };
    for (const [id, values] of Object.entries(edits)) {
      await editor.edit(id);
      await editor.fill(values);
      await editor.close();
      const saved = await editor.node(id);
      assert.deepEqual(saved, { ...saved, ...values });
    }
    await editor.deploy();
    await editor.sees(".red-ui-flow-node-label", "<b>Shed</b> change alarm");
    for (const id of ["measure", "selftest"])
      await page.locator(`g#${id} .red-ui-flow-node-button-button`).click({ position: { x: 3, y: 3 } });
    assertNear((await red.seen("out", ({ topic }) => topic === "shed")).payload, { x: 1.5, y: 2, z: 30 }, 0.1);
    await red.seen("out", ({ payload }) => payload.ok);
  });

  it("shows only the chosen interface's fields, and what the chip will do", async () => {
    await openUndeployed({});
    await editor.edit("s1");
    const fields = { i2c: "i2cBus", spi: "spiMode", usb: "usbPort", simulator: "simScenario", replay: "replayFile" };
    for (const chosen of Object.keys(fields)) {
      await editor.fill({ interface: chosen });
      for (const [name, field] of Object.entries(fields))
        assert.equal(await editor.field(field).isVisible(), name === chosen);
    }
    await editor.fill({ interface: "i2c" });
    await editor.sees("#rm3100-performance", /13 nT.*15 nT.*37 Hz/);
    await page.selectOption("#rm3100-preset", "fastest");
    await editor.sees("#rm3100-performance", /50 nT.*30 nT.*533 Hz.*cap the rate/);
    await editor.fill({ cycleCountY: "20" });
    await editor.sees("#rm3100-performance", /30 to 400/);
    assert.equal(await page.inputValue("#rm3100-preset"), "custom");
    await editor.field("rate").selectOption({ label: "Other…" });
    await page.locator("[data-field=rate] .rm3100-typed").fill("${RATE}");
    await editor.close();
    assert.deepEqual([(await editor.node("s1")).rate, await editor.isValid("s1")], ["${RATE}", true]);
  });

  it("names a bad field in place, and marks the node", async () => {
    await openUndeployed({ interface: "simulator", axes: "xy" });
    await editor.edit("alarm");
    const cases = [
      [{}, "zHigh watches z"],
      [{ zHigh: "" }, "Set at least one"],
      [{ xLow: "lots" }, "xLow must be a number"],
      [{ xLow: "5", xHigh: "1,5" }, "xLow (5) is above xHigh (1.5)"],
    ];
    for (const [values, text] of cases) {
      await editor.fill(values);
      await editor.sees(".rm3100-problem", text);
    }
    await editor.close();
    assert.equal(await editor.isValid("alarm"), false);
  });

  it("detects and tests a sensor before deploy, and stops sampling on close", async () => {
    await devices.set("0x20", { deadCoils: "y" });
    await openUndeployed({ i2cAddress: "0x22" });
    await editor.edit("s1");
    await page.click("#rm3100-test");
    await editor.sees("#rm3100-reading", /RM3100_NO_DEVICE.*SA0 and SA1/);
    await page.click("#rm3100-detect");
    await page.locator("#rm3100-found div", { hasText: "bus 1, 0x20: an RM3100" }).getByText("Use").click();
    await page.click("#rm3100-test");
    await editor.sees("#rm3100-reading", /19\.99 µT.*44\.99 µT.*failed\. The Y coil/);
    await editor.close("cancel");
    await noSampling();
    assert.equal((await devices.set("0x20")).mode, "idle");
  });

  it("calibrates with a picture, and accepts the result", async () => {
    await openUndeployed({ interface: "simulator", simScenario: "tumble" });
    await editor.edit("s1");
    await page.click("#rm3100-calibrate");
    await editor.sees("#rm3100-picture", /Coverage \d\d%\s+Residual 0\.\d\d%.*There is a fit/);
    assert.ok((await page.locator(".rm3100-dots").first().getAttribute("d")).split("M").length > 100);
    await page.click("#rm3100-accept");
    await editor.close();
    assertNear(
      JSON.parse((await editor.node("s1")).calibration),
      {
        offset: [0, 0, 0],
        matrix: [
          [1, 0, 0],
          [0, 1, 0],
          [0, 0, 1],
        ],
      },
      0.2,
    );
    await noSampling();
  });

  it("shows a kept calibration in both dialogs, forgets it on request, and starts new nodes with keep on", async () => {
    await open(
      flowsOf(
        { interface: "replay", replayFile: turning(), replaySpeed: 0 },
        { calibrate: { keep: true, onStart: true } },
      ),
    );
    await red.seen("out", ({ payload }) => payload.matrix);
    await editor.edit("s1");
    await editor.sees("#rm3100-kept", /in force.*offset is 3.0, -2.0, 1.0 µT/);
    await editor.fill({ interface: "simulator" });
    await editor.sees("#rm3100-kept", "It will not apply");
    await editor.close("cancel");
    await editor.edit("calibrate");
    await page.locator("#rm3100-kept").getByText("Forget").click();
    await editor.sees("#rm3100-kept", "its own calibration again");
    assert.equal(await page.evaluate(() => RED.nodes.getType("rm3100-calibrate").defaults.keep.value), true);
  });

  it("shows the hum that Test finds, and offers the filter", async () => {
    await openUndeployed({ interface: "simulator", simHum: 2, simMains: 60 });
    await editor.edit("s1");
    await page.click("#rm3100-test");
    await editor.sees("#rm3100-reading", /Mains hum: (1\.[89]|2\.0) µT at 60 Hz/);
    await page.getByText("Turn on the hum filter").click();
    await editor.sees("#rm3100-performance", "the chip runs at 147 Hz");
    await editor.fill({ cycleCountX: "900" });
    await editor.sees(".rm3100-problem", "needs 120 samples a second");
  });

  it("starts a new alarm with an automatic threshold, and draws the one in force", async () => {
    await openUndeployed({ interface: "simulator" });
    assert.equal(await page.evaluate(() => RED.nodes.getType("rm3100-alarm").defaults.threshold.value), "auto");
    await editor.edit("alarm");
    await editor.fill({ mode: "baseline" });
    await editor.sees("#rm3100-trace", "Threshold in force: 2.00 µT");
    await editor.fill({ threshold: "auto", sensitivity: "high" });
    await editor.sees("#rm3100-trace", /Threshold in force: 0\.4\d µT/);
    assert.equal(await page.locator(".rm3100-limit").count(), 1);
  });

  it("shows a meter's pattern, and finds its volume per turn in both ways", async () => {
    await open(flowsOf({ interface: "simulator", simScenario: "meter" }));
    await editor.edit("meter");
    await editor.sees("#rm3100-pattern", "Turns counted");
    await page.click("#rm3100-drawn-start");
    await page.fill("#rm3100-dial", "100");
    await page.click("#rm3100-dial-start");
    await editor.sees("#rm3100-pattern", /Signal16\.\d µT.*counted(1\d|[2-9]\d)\..*signal is good/);
    await page.click("#rm3100-dial-end");
    await editor.sees("#rm3100-finder", "more than at the start");
    for (const [name, volume] of [
      ["drawn", 3],
      ["dial", 109],
    ]) {
      await page.fill(`#rm3100-${name}`, `${volume}`);
      await page.click(`#rm3100-${name}-end`);
      const found = async () =>
        /One turn is (\S+), measured over (\S+) turns/.exec(await page.innerText("#rm3100-finder"));
      await until(async () => Math.abs((await found())?.[1] * (await found())?.[2] - (volume % 100)) < 0.1);
      assert.equal(await editor.field("volumePerTurn").inputValue(), (await found())[1]);
    }
  });

  it("draws the limits on a live trace, and sets them around the current field", async () => {
    await openUndeployed({});
    await editor.edit("alarm");
    await editor.sees(".rm3100-strip", "44.99 µT");
    assert.equal(await page.locator(".rm3100-limit").count(), 1);
    await page.fill("#rm3100-margin", "1,5");
    await page.click("#rm3100-around");
    assert.equal(await page.locator(".rm3100-limit").count(), 2);
    await editor.close();
    const { zLow, zHigh } = await editor.node("alarm");
    assert.deepEqual([zLow, zHigh], ["43.495", "46.495"]);
    await noSampling();
  });

  it("shows the dashboard example's chart, gauge and notification", async () => {
    await open(example("Dashboard"));
    await page.goto(`${red.origin}/dashboard/rm3100`);
    await page.locator(".nrdb-ui-chart canvas").waitFor();
    await editor.sees(".nrdb-ui-gauge", /Magnitude \(simulator\).*\d\d\.\d/s);
    await page.getByText("the magnetic field changed by").waitFor({ timeout: 45_000 });
  });
});
