const assert = require("node:assert/strict");
const { assertNear, until } = require("../support/tools");
const { useDevices } = require("../support/use-devices");
const { example } = require("../support/examples");
const { replay, undeploy } = require("../support/flow");
const { flowsOf, TYPES, useEditor } = require("../support/use-editor");

describe("the editor, in a browser", function () {
  this.timeout(90_000);
  const devices = useDevices();
  let red, editor, page;
  const { open, openUndeployed, noSampling } = useEditor((opened) => ({ red, editor, page } = opened));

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

  it("names a bad field in place, and marks the node", async () => {
    await openUndeployed({ interface: "simulator", axes: "xy" });
    await editor.edit("alarm");
    const cases = [
      [{}, "High limit of z watches z"],
      [{ zHigh: "" }, "Set at least one"],
      [{ xLow: "lots" }, "Low limit of x must be a number"],
      [{ xLow: "5", xHigh: "1,5" }, "Low limit of x (5) is above “High limit of x” (1.5)"],
    ];
    for (const [values, text] of cases) {
      await editor.fill(values);
      await editor.sees(".rm3100-problem", text);
    }
    await editor.close();
    assert.equal(await editor.isValid("alarm"), false);
  });

  it("starts a new alarm with an automatic threshold, and draws the one in force", async () => {
    await openUndeployed({ interface: "simulator" });
    assert.equal(await page.evaluate(() => RED.nodes.getType("rm3100-alarm").defaults.threshold.value), "auto");
    await editor.edit("alarm");
    await editor.fill({ mode: "baseline" });
    await editor.sees("#rm3100-trace", "Current threshold: 2.00 µT");
    await editor.fill({ threshold: "auto", sensitivity: "high" });
    await editor.sees("#rm3100-trace", /Current threshold: 0\.4\d µT/);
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
        /One turn is (\S+) L, measured over (\S+) turns/.exec(await page.innerText("#rm3100-finder"));
      await until(async () => Math.abs((await found())?.[1] * (await found())?.[2] - (volume % 100)) < 0.1);
      assert.equal(await editor.field("volumePerTurn").inputValue(), (await found())[1]);
    }
  });

  it("questions a volume per turn that no meter has, and asks before it lowers the total", async () => {
    await open(flowsOf({ interface: "simulator", simScenario: "meter" }, { meter: { unit: "L" } }));
    await editor.edit("meter");
    await editor.sees("#rm3100-pattern", "Turns counted");
    await page.click("#rm3100-drawn-start");
    await editor.sees("#rm3100-pattern", /counted(1\d|[2-9]\d)\./);
    await page.fill("#rm3100-drawn", "0.0015");
    await page.click("#rm3100-drawn-end");
    await editor.sees("#rm3100-finder .rm3100-bad", "No real meter");
    await page.selectOption("#rm3100-drawn-unit", "m³");
    await page.click("#rm3100-drawn-end");
    await editor.sees("#rm3100-finder .rm3100-good", /One turn is 0\.[01]/);
    for (const [total, answer] of [
      ["5000", /is now 50\d\d/],
      ["1000", /is now 50\d\d.*lower than/],
    ]) {
      await page.fill("#rm3100-total", total);
      await page.click("#rm3100-set");
      await editor.sees("#rm3100-total-note", answer);
    }
    await page.click("#rm3100-total-note button");
    await editor.sees("#rm3100-total-note", /is now 10\d\d/);
    await page.fill("#rm3100-total", "1010 m³");
    await page.click("#rm3100-set");
    await editor.sees("#rm3100-total-note", /is now 10\d\d\b.*far higher/);
    await editor.fill({ volumePerTurn: "0.00005" });
    await editor.sees("#rm3100-unlikely", "No real meter");
  });

  it("keeps a dial's readings for the real meter while the simulated one still runs", async () => {
    const ask = async () => (await red.request("rm3100/nodes/meter/ask", {})).json();
    await open(flowsOf({ interface: "simulator" }, { meter: { unit: "L" } }));
    await editor.edit("meter");
    await page.getByText("Find my sensor").click();
    await editor.sees("#rm3100-real", "found an RM3100");
    for (const [name, button, panel] of [
      ["dial", "dial-start", "finder"],
      ["total", "set", "total-note"],
    ]) {
      await page.fill(`#rm3100-${name}`, "12,5");
      await page.selectOption(`#rm3100-${name}-unit`, "m³");
      await page.click(`#rm3100-${button}`);
      await editor.sees(`#rm3100-${panel}`, "when you press Done and deploy");
    }
    await editor.close();
    assert.notEqual((await ask()).total, 12500);
    await editor.deploy();
    await editor.sees(".red-ui-notification", "The total is now 12500 L");
    await editor.sees(".red-ui-notification", "The first reading is saved");
    assert.deepEqual((await ask()).first, { volume: 12.5, turns: 0, unit: "m³" });

    await editor.edit("meter");
    await until(async () => (await page.inputValue("#rm3100-dial-unit")) === "m³");
    await page.fill("#rm3100-total", "12");
    await editor.close();
    await editor.sees(".red-ui-notification", "lower than the total");
    assert.equal((await ask()).total, 12500);
  });

  it("forgets a total that waits for a deploy when its dialog is cancelled", async () => {
    await openUndeployed({ interface: "simulator" });
    await editor.edit("meter");
    await editor.fill({ unit: "gal" });
    await page.fill("#rm3100-total", "777");
    await page.click("#rm3100-set");
    await editor.sees("#rm3100-total-note", "when you press Done and deploy");
    await editor.close("cancel");
    await editor.deploy();
    await editor.edit("meter");
    await editor.sees("#rm3100-total-note", "The total is now");
    assert.doesNotMatch(await page.innerText("body"), /777/);
  });

  it("lets a second example share the first one's sensor, with what its nodes need", async () => {
    await open([...example("Aurora watch", { "rm3100-config": { interface: "i2c" } }), ...example("Driveway alert")]);
    await editor.edit(example("Driveway alert").find(({ type }) => type === "rm3100-alarm").id);
    await page.getByText("Find my sensor").click();
    await editor.sees("#rm3100-real", /“Observatory” is already set up.*Hum filteronoffon/);
    await page.getByText("Move these nodes").click();
    await editor.close();
    const nodes = await editor.nodes();
    const sensors = nodes.filter(({ type }) => type === "rm3100-config");
    assert.deepEqual([sensors.length, sensors[0].humFilter], [1, true]);
    assert.deepEqual(new Set(nodes.flatMap(({ sensor }) => sensor ?? [])), new Set([sensors[0].id]));
  });

  it("lets the user choose between two free chips", async () => {
    await devices.set("0x22", { present: true });
    await openUndeployed({ interface: "simulator" });
    await editor.edit("measure");
    await page.getByText("Find my sensor").click();
    await page.locator("#rm3100-real div", { hasText: "0x22" }).getByText("Use").click();
    await editor.close();
    const { interface: source, i2cAddress } = await editor.node("s1");
    assert.deepEqual([source, i2cAddress], ["i2c", "0x22"]);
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

  it("shows the highest flow that a meter's sensor can follow, and raises it", async () => {
    await open(flowsOf({ interface: "simulator" }, { meter: { volumePerTurn: 0.05, unit: "L" } }));
    await editor.edit("meter");
    await editor.sees("#rm3100-speed", "up to 28 L/min");
    await page.click("#rm3100-speed button");
    await editor.sees("#rm3100-speed", "up to 400 L/min");
    assert.equal(await page.isVisible("#rm3100-speed button"), false);
    await editor.close();
    const { rate, cycleCountZ } = await editor.node("s1");
    assert.deepEqual([rate, cycleCountZ, await page.evaluate(() => RED.nodes.dirty())], [600, 50, true]);
  });

  it("lists an alarm's events through a deploy, tries the dialog's settings on them, and downloads one that replays", async () => {
    const alarm = { mode: "baseline", threshold: "auto", settleAfter: "auto", wires: [[], ["out"]] };
    const flows = flowsOf({ interface: "simulator", simScenario: "vehicle" }, { alarm });
    await open(flows);
    await red.seen("out", (msg) => msg.alarm?.state === "cleared");
    await red.deploy(flows);
    await editor.edit("alarm");
    await editor.sees(".rm3100-event", /Passed, [78]\.\d µT, .* s.*Raises with these settings/s);
    const [download] = await Promise.all([
      page.waitForEvent("download"),
      page.click(".rm3100-event:last-child button"),
    ]);
    await editor.fill({ threshold: "20" });
    await editor.sees(".rm3100-event", "Ignored with these settings");
    const { a } = await replay(await download.path(), { a: { type: "alarm", ...alarm } });
    assert.deepEqual(
      a.all.map((msg) => msg.alarm.state),
      ["raised", "cleared"],
    );
    await undeploy();
  });

  it("lists a meter's uses, and says which would be leaks", async () => {
    await open(flowsOf({ interface: "simulator", simScenario: "meter" }, { meter: { volumePerTurn: 0.1, unit: "L" } }));
    await editor.edit("meter");
    await editor.fill({ leakAfter: "5" });
    await editor.sees(".rm3100-event", /Use, (2\.9\d|3(\.0\d)?) L.*A leak with these settings/s);
  });

  it("shows how an input node read its last line", async () => {
    await open(flowsOf({ interface: "flow" }));
    await red.call("receive", "input", { payload: "<b>X: 20100 Y: -5200 Z: 45300\n" });
    await editor.edit("input");
    await editor.sees("#rm3100-stream", /<b>X: 20100.*Labelled values.*nT/s);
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
