const assert = require("node:assert/strict");
const { turning } = require("../../support/recordings");
const { assertNear, tempFile } = require("../../support/tools");
const { useDevices } = require("../../support/use-devices");
const { flowsOf, useEditor } = require("../../support/use-editor");

describe("the sensor's dialog, in a browser", function () {
  this.timeout(90_000);
  const devices = useDevices();
  let red, editor, page;
  const { open, openUndeployed, noSampling } = useEditor((opened) => ({ red, editor, page } = opened));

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
    await editor.tab("measurement");
    await editor.sees("#rm3100-performance", /13 nT.*15 nT.*37 Hz/);
    await page.selectOption("#rm3100-preset", "fastest");
    await editor.sees("#rm3100-performance", /50 nT.*30 nT.*533 Hz.*limit the rate/);
    await editor.fill({ cycleCountY: "20" });
    await editor.sees("#rm3100-performance", /30 to 400/);
    assert.equal(await page.inputValue("#rm3100-preset"), "custom");
    await editor.field("rate").selectOption({ label: "Other…" });
    await page.locator("[data-field=rate] .rm3100-typed").fill("${RATE}");
    await editor.close();
    assert.deepEqual([(await editor.node("s1")).rate, await editor.isValid("s1")], ["${RATE}", true]);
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
    await editor.sees("#rm3100-reading", "The y coil fails");
    await devices.set("0x20", { deadCoils: "" });
    await editor.sees("#rm3100-reading", /19\.99 µT.*44\.99 µT.*self-test passed/);
    await editor.close("cancel");
    await noSampling();
    assert.equal((await devices.set("0x20")).mode, "idle");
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
    await editor.tab("calibration");
    await editor.sees("#rm3100-kept", /is used instead.*offset is 3.0, -2.0, 1.0 µT/);
    await editor.fill({ interface: "simulator" });
    await editor.tab("calibration");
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
    await page.getByRole("button", { name: "Turn on the hum filter" }).click();
    await editor.tab("measurement");
    await editor.sees("#rm3100-performance", "the chip runs at 147 Hz");
    await editor.fill({ cycleCountX: "900" });
    await editor.sees(".rm3100-problem", "needs 120 samples a second");
  });

  it("advises only on the chosen interface, and not after a success", async () => {
    await openUndeployed({});
    await editor.edit("s1");
    await page.click("#rm3100-detect");
    await editor.sees("#rm3100-found", "0x20: an RM3100");
    assert.equal(await page.locator("#rm3100-found .rm3100-bad").count(), 0);
    await editor.fill({ interface: "spi" });
    await page.click("#rm3100-detect");
    await editor.sees("#rm3100-found", "SPI");
  });

  it("notices a second config node for one chip, and merges them in one click that can be undone", async () => {
    const second = [
      {
        id: "s2",
        type: "rm3100-config",
        name: "Second",
        interface: "simulator",
        humFilter: true,
        latitude: 50,
        longitude: 8,
      },
      ...["m2", "m3"].map((id, at) => ({
        id,
        type: "rm3100-measure",
        z: "page",
        sensor: "s2",
        x: 500,
        y: 300 + 60 * at,
        wires: [],
      })),
    ];
    await open([...flowsOf({ name: "<i>First</i>" }), ...second]);
    await editor.edit("m2");
    await editor.sees("#node-input-sensor", "Second (simulated)");
    await page.click("#node-input-btn-sensor-edit");
    await editor.settled();
    await editor.fill({ interface: "i2c" });
    await editor.sees("#rm3100-twin", "“<i>First</i>” already uses this chip");
    await editor.sees("#rm3100-twin", /Hum filteronoffoff.*Latitude50blank50.*will have no hum filter/);
    await page.locator("#rm3100-twin button").click();
    await editor.settled();
    await editor.close();
    const sensors = async () =>
      (await editor.nodes()).filter(({ id }) => /^(m\d|s2)$/.test(id)).map(({ sensor }) => sensor ?? "config");
    assert.deepEqual(await sensors(), ["s1", "s1"]);
    assert.equal((await editor.node("s1")).latitude, 50);
    await page.evaluate(() => RED.actions.invoke("core:undo"));
    assert.deepEqual(await sensors(), ["config", "s2", "s2"]);
    assert.ok(!(await editor.node("s1")).latitude);
  });

  it("keeps its live reading through a change of orientation or preset", async () => {
    await openUndeployed({ interface: "simulator" });
    await editor.edit("s1");
    await page.click("#rm3100-test");
    await editor.sees("#rm3100-reading", /z4\d\.\d\d µT/);
    await editor.fill({ orientation: "x,-y,-z" });
    await editor.tab("measurement");
    await page.selectOption("#rm3100-preset", "highResolution");
    await editor.sees("#rm3100-reading", /z-4\d\.\d\d µT.*self-test passed/);
  });

  it("finds the orientation of a sensor that points north, and remarks on a mirror image", async () => {
    await openUndeployed({
      interface: "simulator",
      simField: "-47,-4,20",
      orientation: "x,y,-z",
      latitude: 41,
      longitude: -76,
    });
    await editor.edit("s1");
    await editor.tab("mounting");
    await editor.sees("#rm3100-mirror", "mirror image");
    await page.click("#rm3100-orient");
    await page.getByText("Measure now").click();
    await editor.sees("#rm3100-guide", "x up, y east, z north");
    assert.equal(await page.locator("#rm3100-mirror").isVisible(), false);
    await editor.close();
    assert.equal((await editor.node("s1")).orientation, "z,y,-x");
    await noSampling();
  });

  it("never discards a calibration in silence, and shows it before and after", async () => {
    await openUndeployed({ interface: "simulator", simScenario: "tumble", simIron: true });
    await editor.edit("s1");
    await editor.tab("calibration");
    await page.click("#rm3100-calibrate");
    await editor.sees("#rm3100-picture", /Coverage\d\d%Residual0\.\d\d%.*A fit was found/);
    assert.ok((await page.locator(".rm3100-dots").first().getAttribute("d")).split("M").length > 100);
    await editor.fill({ latitude: "41", longitude: "-76" });
    await editor.tab("calibration");
    assert.equal(await page.isEnabled("#rm3100-accept"), true);
    await page.click("#rm3100-calibrate");
    await editor.sees("#rm3100-picture", /varied by \d\d\.\d\d% before, and by 0\.\d\d% after/);
    await editor.sees("#rm3100-summary", /1[12]\.\d, -[78]\.\d, [45]\.\d µT/);
    await page.locator("#rm3100-picture").getByText("Undo").click();
    await editor.sees("#rm3100-summary", "Not calibrated");
    await editor.sees("#rm3100-picture", "A fit was found");
    await editor.close();
    assertNear(JSON.parse((await editor.node("s1")).calibration).offset, [12, -8, 5], 0.3);
    await noSampling();
  });

  it("shows what it makes of a recording, and follows the setting that a warning names", async () => {
    const replayFile = tempFile(
      "time,<b>x</b>,y,z\n2024-05-10 22:00:00,1506,-390,3394\n2024-05-10 22:00:02,1508,-391,3395\n",
    );
    await openUndeployed({ interface: "replay", replayFile });
    await editor.edit("s1");
    await page.click("#rm3100-test");
    await editor.sees(
      "#rm3100-reading",
      /Delimited text.*x: <b>x<\/b>.*counts.*22:00:00.000 UTC.*2 s.*20\.101.*set “Unit”/,
    );
    await editor.fill({ replayUnit: "nT", replayTimeZone: "+02:00" });
    await editor.sees("#rm3100-reading", /nT.*20:00:00.000 UTC.*1\.506/);
  });
});
