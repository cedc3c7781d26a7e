const assert = require("node:assert/strict");
const { flowsOf, useEditor } = require("../../support/use-editor");

describe("the valve's dialog, in a browser", function () {
  this.timeout(90_000);
  let red, editor, page;
  const { open } = useEditor((opened) => ({ red, editor, page } = opened));
  const valve = { id: "valve", type: "rm3100-valve", z: "page", x: 700, y: 100, wires: [["out"], []] };
  const button = (name) => page.locator(".rm3100-form").getByRole("button", { name });

  it("is invalid without a meter, chooses the only one, and saves a preset and the reasons", async () => {
    await open([...flowsOf({ interface: "simulator" }), { ...valve, source: "" }]);
    assert.equal(await editor.isValid("valve"), false);
    await editor.edit("valve");
    assert.equal(await page.locator("#node-input-source option").count(), 2);
    await page.selectOption("#rm3100-preset", "switch");
    await page.getByLabel("A long use").uncheck();
    await editor.close();
    const { source, closePayload, openPayload, closeFor } = await editor.node("valve");
    assert.deepEqual(
      [source, closePayload, openPayload, closeFor, await editor.isValid("valve")],
      ["meter", "OFF", "ON", ["flow", "away", "volume"], true],
    );
  });

  it("closes and opens the running valve, says how long the flow took to stop, and waits while a payload is edited", async () => {
    await open([...flowsOf({ interface: "simulator", simScenario: "meter" }), { ...valve, source: "meter" }]);
    await editor.edit("valve");
    await editor.sees("#rm3100-state", /The meter shows.*acts on simulated data/s);
    await button("Close").click();
    await red.seen("out", ({ payload }) => payload === "CLOSE");
    await editor.sees("#rm3100-state", /The valve is closed\. The flow stopped after [\d.]+ s/);
    await button("Open").click();
    await red.seen("out", ({ payload }) => payload === "OPEN");
    await editor.fill({ closePayload: "SHUT" });
    await editor.sees("#rm3100-state", "deploy before you try");
    assert.equal(await button("Close").isDisabled(), true);
  });
});
