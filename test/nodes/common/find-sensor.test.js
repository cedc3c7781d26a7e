const assert = require("node:assert/strict");
const { useDevices } = require("../../support/use-devices");
const { example } = require("../../support/examples");
const { useEditor } = require("../../support/use-editor");

describe("Find my sensor, in a browser", function () {
  this.timeout(90_000);
  const devices = useDevices();
  let editor, page;
  const { open, openUndeployed } = useEditor((opened) => ({ editor, page } = opened));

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

  it("offers a second, free chip first, and sharing only on request", async () => {
    await devices.set("0x22", { present: true });
    await open([...example("Aurora watch", { "rm3100-config": { interface: "i2c" } }), ...example("Driveway alert")]);
    await editor.edit(example("Driveway alert").find(({ type }) => type === "rm3100-alarm").id);
    await page.getByText("Find my sensor").click();
    await editor.sees("#rm3100-real > div", "0x22");
    assert.equal(await page.getByText("Move these nodes").isVisible(), false);
    await page.click("#rm3100-real summary");
    assert.equal(await page.getByText("Move these nodes").isVisible(), true);
  });

  it("says what to check when there is no chip, and can be tried again", async () => {
    await devices.set("0x20", { present: false });
    await openUndeployed({ interface: "simulator" });
    await editor.edit("measure");
    await page.getByText("Find my sensor").click();
    await editor.sees("#rm3100-real", /No free RM3100 was found.*RM3100_PERMISSION/);
    await devices.set("0x20", { present: true });
    await page.getByText("Find my sensor").click();
    await editor.sees("#rm3100-real", "found an RM3100");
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
});
