const assert = require("node:assert/strict");
const { assertNear } = require("../support/tools");
const { useDevices } = require("../support/use-devices");
const { flowsOf, TYPES, useEditor } = require("../support/use-editor");

describe("the editor, in a browser", function () {
  this.timeout(90_000);
  useDevices();
  let red, editor, page;
  const { open, openUndeployed } = useEditor((opened) => ({ red, editor, page } = opened));

  it("imports an example from the menu, deploys it, and shows a reading and an alarm", async () => {
    await open([]);
    await editor.importExample("Absolute and relative alarms");
    await page.locator(".red-ui-tab", { hasText: "RM3100: Absolute" }).click();
    await editor.deploy();
    await editor.sees(".red-ui-flow-node-status-label", /^sim z 4\d\.\d\d µT$/);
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
    assertNear(
      added.find(({ type }) => type === "rm3100-measure"),
      { interval: 1, decimals: 3 },
      0,
    );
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
      assert.doesNotMatch(
        await page.locator(".rm3100-form").textContent(),
        /\b(field|section|button|tab|orientation)\.\w|undefined/,
      );
      const unlabelled = (inputs) =>
        inputs.filter((input) => !input.labels[0]?.textContent && !input.ariaLabel).map((input) => input.outerHTML);
      assert.deepEqual(await page.locator(".rm3100-form :is(input, select)").evaluateAll(unlabelled), []);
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
    await editor.sees(".red-ui-flow-node-label", "<b>Shed</b> baseline alarm");
    for (const id of ["measure", "selftest"])
      await page.locator(`g#${id} .red-ui-flow-node-button-button`).click({ position: { x: 3, y: 3 } });
    assertNear((await red.seen("out", ({ topic }) => topic === "shed")).payload, { x: 1.5, y: 2, z: 30 }, 0.1);
    await red.seen("out", ({ payload }) => payload.ok);
  });

  it("corrects a station's position without losing its own levels, and says what it cannot read", async () => {
    await open(flowsOf({ interface: "simulator", latitude: 50, longitude: 8 }, { geomag: { yellow: 60 } }));
    await editor.edit("geomag");
    assert.equal(await page.inputValue("#rm3100-position"), "50, 8");
    await page.fill("#rm3100-position", "Tromsø");
    await editor.sees(".rm3100-bad", "Enter a latitude and a longitude");
    await page.fill("#rm3100-position", "");
    await page.locator("#rm3100-position").pressSequentially("69.65, 18.96");
    await editor.close();
    assertNear(await editor.node("s1"), { latitude: 69.65, longitude: 18.96 }, 0);
    assert.equal((await editor.node("geomag")).yellow, 60);
  });

  it("shows how an input node read its last line", async () => {
    await open(flowsOf({ interface: "flow" }));
    await red.call("receive", "input", { payload: "<b>X: 20100 Y: -5200 Z: 45300\n" });
    await editor.edit("input");
    await editor.sees("#rm3100-stream", /<b>X: 20100.*Labelled values.*nT/s);
  });

  it("says how many messages a measure node will send, and suggests a station's levels", async () => {
    await openUndeployed({ latitude: 61.2, longitude: -149.9 });
    await editor.edit("measure");
    for (const [values, text] of [
      [{ mode: "continuous" }, "About 38 messages a second"],
      [{ interval: "1" }, "About 1 message a second"],
      [{ batch: "30" }, "every 30 s"],
    ]) {
      await editor.fill(values);
      await editor.sees("#rm3100-pace", text);
    }
    await editor.close();
    await editor.edit("geomag");
    await page.getByText("Use these values").click();
    await editor.close();
    assertNear(await editor.node("geomag"), { k9: 1500, yellow: 100, amber: 200, red: 400 }, 0);
  });
});
