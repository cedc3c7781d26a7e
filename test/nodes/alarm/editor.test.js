const assert = require("node:assert/strict");
const { useDevices } = require("../../support/use-devices");
const { replay, undeploy } = require("../../support/flow");
const { flowsOf, useEditor } = require("../../support/use-editor");

describe("the alarm's dialog, in a browser", function () {
  this.timeout(90_000);
  useDevices();
  let red, editor, page;
  const { open, openUndeployed, noSampling } = useEditor((opened) => ({ red, editor, page } = opened));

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
      page.click(".rm3100-event:last-child > button"),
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
});
