// What a new user does, from an empty editor to a phone alert. Every click is a real one, and is counted.
const assert = require("node:assert/strict");
const { Webhook } = require("./services");
const { assertNear, until } = require("./tools");
const { useEditor } = require("./use-editor");

/** For the driveway. A double click counts as one. */
const MOST_CLICKS = 12;
const LITRES_PER_TURN = 0.1;

/** Adds the walks to the calling suite. `optionsOf` gives the options of the Node-RED to walk in. */
function addWalks(devices, optionsOf = () => ({})) {
  let red, editor, page;
  const { open } = useEditor((opened) => ({ red, editor, page } = opened), optionsOf);
  const phone = new Webhook();
  before(() => phone.start());
  after(() => phone.stop());

  const onCanvas = async (test) => page.locator(`[id="${(await editor.nodes()).find(test).id}"]`);
  const posted = (pattern) => until(() => phone.posts.some(({ body }) => pattern.test(body)));

  async function importExample(name) {
    await open([]);
    phone.posts.length = 0;
    // The walks share a page, and a listener that it has already is not added again.
    await page.evaluate(`
      clicks = 0;
      window.countClick ??= (event) => (clicks += event.detail < 2 ? 1 : 0);
      addEventListener("mousedown", countClick, true);`);
    await page.click("#red-ui-header-button-sidemenu");
    await page.click("#menu-item-import");
    await page.click('a[href="#red-ui-clipboard-dialog-import-tab-examples"]');
    const tree = page.locator("#red-ui-clipboard-dialog-import-tab-examples");
    await tree.getByText("node-red-contrib-rm3100").click();
    await editor.settled();
    // The list moves if the first click lands on an entry at its edge, and the second then misses.
    await tree.getByText(name).evaluate((entry) => entry.scrollIntoView({ block: "center" }));
    await editor.settled();
    await tree.getByText(name).dblclick();
    await editor.settled();
    const tab = page.locator("#red-ui-workspace-tabs li", { hasText: name });
    if (!(await tab.getAttribute("class")).includes("active")) await tab.click();
  }

  async function findSensor(type) {
    await (await onCanvas((node) => node.type === type)).dblclick();
    await page.getByRole("button", { name: "Find my sensor" }).click();
    await editor.sees("#rm3100-real", "I2C bus 1, 0x20: found an RM3100");
  }

  async function deployAndTestThePhone(test, moreClicks = 0) {
    await (await onCanvas((node) => node.name === "Phone")).dblclick();
    await page.locator("#node-input-url:focus").waitFor();
    await page.keyboard.insertText(`${phone.origin}/topic`);
    await page.keyboard.press("Enter");
    await editor.sees("#rm3100-answer", "The test was delivered");
    await posted(/^This is a test\.$/);
    await editor.close();
    await editor.deploy();
    const clicks = await page.evaluate("clicks");
    test.title += `, in ${clicks} clicks and one deploy`;
    assert.ok(clicks <= MOST_CLICKS + moreClicks, `${clicks} clicks`);
    assert.doesNotMatch(red.log, /\[error\]/);
  }

  it("finds the right node in the palette by its use, and all of them by magnet", async () => {
    await open([]);
    const all = "alarm calibrate geomag homeassistant input measure meter notify record report selftest valve";
    const found = { aurora: "geomag", water: "meter", gas: "meter", vehicle: "alarm", compass: "calibrate measure" };
    for (const [word, types] of Object.entries({ ...found, magnet: all })) {
      await page.locator("#red-ui-palette-search input").fill("");
      await page.locator("#red-ui-palette-search input").pressSequentially(word);
      const shown = () =>
        page
          .locator(".red-ui-palette-node:visible")
          .evaluateAll((nodes) => nodes.map((node) => node.dataset.paletteType.replace("rm3100-", "")));
      await until(async () => (await shown()).sort().join(" ") === types);
    }
  });

  it("sets up a driveway, and hears of a car", async function () {
    await importExample("Driveway alert");
    await findSensor("rm3100-alarm");
    await editor.sees("#rm3100-trace", "Current threshold");
    await editor.close();
    await deployAndTestThePhone(this.test);

    await editor.sees(".red-ui-flow-node-status-label", /^Δ/);
    await devices.set("0x20", { field: [23, -3, 49] });
    await posted(/^Driveway: a vehicle was detected\.$/);
  });

  it("sets up a meter with its volume and total, and sees it count", async function () {
    /** Resolves with the litres. */
    async function draw(turns) {
      const from = (await devices.set("0x20", { spin: 10 })).turns;
      await until(async () => (await devices.set("0x20")).turns > from + turns);
      return ((await devices.set("0x20", { spin: 0 })).turns - from) * LITRES_PER_TURN;
    }
    await devices.set("0x20", { spin: 0 });
    await importExample("Water meter");
    await findSensor("rm3100-meter");
    await editor.sees("#rm3100-pattern", /^(?!.*Simulated).*Turns counted/);
    await editor.sees("#rm3100-unlikely", "simulated meter's volume");
    await page.click("#rm3100-drawn-start");
    const bucket = await draw(30);
    const counted = async () => Number(/counted\s*([\d.]+)/.exec(await page.innerText("#rm3100-pattern"))[1]);
    await until(async () => (await counted()) > bucket / LITRES_PER_TURN - 0.5);
    await page.keyboard.type(`${bucket.toFixed(2)}\n`);
    await editor.sees("#rm3100-finder", "One turn is");
    await page.keyboard.type("1036.1 m3");
    await editor.close();
    await deployAndTestThePhone(this.test, 1);

    await editor.sees(".red-ui-notification", "The total is now 1036100 L");
    // The status shows the total once the sensor runs.
    await editor.sees(".red-ui-flow-node-status-label", /^1036100 L/);
    const used = await draw(20);
    const { payload } = await red.seen("Meter event", ({ meter }) => meter.event === "stopped");
    assertNear(payload.total, 1_036_100 + used, 0.1);
  });

  it("sets up an aurora watch with its position", async function () {
    // The field in Edinburgh.
    await devices.set("0x20", { field: [17.2, -0.3, 47.2] });
    await importExample("Aurora watch");
    await findSensor("rm3100-geomag");
    await page.click("#rm3100-position");
    await page.keyboard.insertText("55.9533° N, 3.1883° W");
    await editor.sees("#rm3100-mounting", "The orientation fits");
    await editor.close();
    await deployAndTestThePhone(this.test, 1);

    const nodes = await editor.nodes();
    const { latitude, longitude } = nodes.find((node) => node.type === "rm3100-config");
    assert.deepEqual([latitude, longitude], [55.9533, -3.1883]);
    assert.ok(nodes.find((node) => node.type === "rm3100-geomag").k9 > 500);
  });
}

module.exports = { addWalks };
