const assert = require("node:assert/strict");
const { Magnet } = require("../../support/magnet");
const { assertNear, until } = require("../../support/tools");
const { useDevices } = require("../../support/use-devices");
const { flowsOf, useEditor } = require("../../support/use-editor");

describe("the meter's dialog, in a browser", function () {
  this.timeout(90_000);
  useDevices();
  let red, editor, page;
  const { open, openUndeployed } = useEditor((opened) => ({ red, editor, page } = opened));
  const valuesOf = (...names) => Promise.all(names.map((name) => editor.field(name).inputValue()));

  // This test is first, since each later meter takes over the history of the one before, and any use under way.
  it("lists a meter's uses, says which would be leaks, and shows their extremes in the dialog's unit", async () => {
    const meter = { volumePerTurn: 0.1, unit: "L", maxFlow: 40 };
    await open(flowsOf({ interface: "simulator", simScenario: "meter" }, { meter }));
    await editor.edit("meter");
    await editor.fill({ leakAfter: "5" });
    await editor.sees(".rm3100-event", /Use, (2\.9\d|3(\.0\d)?) L.*A leak with these settings/s);

    await editor.close("cancel");
    await editor.edit("meter");
    await editor.sees("#rm3100-extremes", /Largest use(2\.9\d|3(\.0\d)?) L/);
    await editor.fill({ unit: "m³" });
    await editor.sees("#rm3100-extremes", /Largest use0\.00[23]\d* m³/);
    await editor.field("latch").scrollIntoViewIfNeeded();
    assert.equal(await editor.field("maxFlow").inputValue(), "0.04");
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
    assert.equal(await page.innerText("#rm3100-drawn-unit"), "L");
    await page.fill("#rm3100-drawn", "0.0015 m3");
    assert.equal(await page.innerText("#rm3100-drawn-unit"), "m³");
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
      await page.fill(`#rm3100-${name}`, "12,5 m3");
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
    await until(async () => (await page.innerText("#rm3100-dial-unit")) === "m³");
    await page.fill("#rm3100-total", "12");
    await editor.close();
    await editor.sees(".red-ui-notification", "lower than the total");
    assert.equal((await ask()).total, 12500);
  });

  it("gives the real meter a total that was set just before its sensor was found", async () => {
    await open(flowsOf({ interface: "simulator" }, { meter: { unit: "L" } }));
    await editor.edit("meter");
    await page.fill("#rm3100-total", "13000");
    await page.click("#rm3100-set");
    await editor.sees("#rm3100-total-note", /is now 13000|far higher/);
    await page.getByText("Find my sensor").click();
    await editor.sees("#rm3100-real", "found an RM3100");
    await editor.close();
    await editor.deploy();
    await editor.sees(".red-ui-notification", "The total is now 13000 L");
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

  it("converts the volumes with the unit, also those that were just typed, and back without a loss", async () => {
    await open(flowsOf({ interface: "simulator" }, { meter: { volumePerTurn: 0.05, unit: "L" } }));
    await editor.edit("meter");
    await editor.fill({ unit: "" });
    await editor.field("unit").pressSequentially("m3");
    assert.equal(await editor.field("volumePerTurn").inputValue(), "0.00005");
    await editor.sees("#rm3100-converted", "total is converted");
    await editor.fill({ maxFlow: "0.03", unit: "gal" });
    assert.equal(await editor.field("maxFlow").inputValue(), "7.92516");
    await editor.fill({ unit: "L" });
    assert.deepEqual(await valuesOf("volumePerTurn", "maxFlow"), ["0.05", "30"]);
  });

  it("offers starting rows in the meter's unit, says what is wrong with one, and keeps none after Cancel", async () => {
    await open(flowsOf({ interface: "simulator" }, { meter: { volumePerTurn: 0.05, unit: "L" } }));
    await editor.edit("meter");
    await page.getByRole("button", { name: "Humidifier" }).click();
    await editor.fill({ unit: "m3" });
    assert.equal(await page.getByLabel("Highest flow").inputValue(), "0.0006");
    await page.getByLabel("Highest flow").fill("0.0001");
    await editor.sees("#rm3100-allowed", "“Highest flow” must be at least “Lowest flow”");
    await editor.close("cancel");
    assert.equal((await editor.node("meter")).allowed, undefined);
  });

  it("sets the limits for gas, and brings back those for water", async () => {
    await open(flowsOf({ interface: "simulator" }, { meter: { volumePerTurn: 0.01, unit: "m³", maxVolume: 0.3 } }));
    await editor.edit("meter");
    await editor.fill({ medium: "gas" });
    assert.deepEqual(await valuesOf("maxFlow", "maxVolume", "restFor"), ["0.1", "", ""]);
    await editor.fill({ medium: "water" });
    assert.deepEqual(await valuesOf("maxFlow", "maxVolume"), ["", "0.3"]);
  });

  it("offers to learn a signal that the running meter ignores", async () => {
    await open(flowsOf({ interface: "flow", silenceAfter: 600 }));
    let ms = Date.now() - 200_000;
    const magnet = new Magnet();
    async function turn(size, hertz, seconds) {
      const payload = [];
      Object.assign(magnet, { size, hertz });
      magnet.play({ push: (_, [x, y, z]) => payload.push({ x, y, z, timestamp: (ms += 20) }) }, seconds, { rate: 50 });
      await red.call("receive", "input", { payload });
    }
    await turn(50, 4, 50);
    await turn(50, 0, 10);
    magnet.centre = [70, -5, 45];
    await turn(3, 2, 20);
    await turn(3, 0, 10);
    await editor.edit("meter");
    await editor.sees("#rm3100-ignored", /ignoring a repeating signal of [56]\S* µT, which has made (39|40) turns/);
    await editor.sees(".red-ui-flow-node-status-label", "signal ignored");
    await page.getByRole("button", { name: "Learn it" }).click();
    await page.locator("#rm3100-ignored").waitFor({ state: "hidden" });
    await turn(3, 0, 1);
    assertNear((await (await red.request("rm3100/nodes/meter/ask", {})).json()).turns, 240, 2);
  });

  it("lists the total of a deleted meter, and takes it in its own unit", async () => {
    const flows = flowsOf({ interface: "simulator" }, { meter: { unit: "m³" } });
    const old = { ...flows.find(({ id }) => id === "meter"), id: "old", name: "<b>Cellar</b>", unit: "L" };
    await red.deploy([...flows, old]);
    await red.call("receive", "old", { command: "set", total: 4321 });
    await open(flows);
    await editor.edit("meter");
    await page.locator("#rm3100-unclaimed > div", { hasText: "<b>Cellar</b>: 4321 L" }).getByRole("button").click();
    await editor.sees("#rm3100-total-note", "4.321 m³");
  });

  it("proposes a row from a past leak, which then allows that use", async () => {
    const meter = { volumePerTurn: 1, unit: "L", maxVolume: 30 };
    const flows = flowsOf({ interface: "flow", silenceAfter: 600 }, { meter });
    // Under its own id, it takes no count from an earlier test.
    await open(flows.map((node) => (node.id === "meter" ? { ...node, id: "lawn" } : node)));
    let ms = Date.now() - 400_000;
    const magnet = new Magnet();
    async function water() {
      const payload = [];
      for (const [hertz, seconds] of [
        [0, 5],
        [1, 60],
        [0, 10],
      ]) {
        magnet.hertz = hertz;
        magnet.play({ push: (_, [x, y, z]) => payload.push({ x, y, z, timestamp: (ms += 50) }) }, seconds, {
          rate: 20,
        });
      }
      red.debug.length = 0;
      await red.call("receive", "input", { payload });
    }
    const ask = async (question) => (await red.request("rm3100/nodes/lawn/ask", question)).json();
    await water();
    await editor.edit("lawn");
    await page.getByRole("button", { name: "This was normal" }).click();
    await page.keyboard.type("Lawn");
    await editor.sees("#rm3100-allowed", /could lose up to 1[12]0 L/);
    await editor.close();
    const [row] = (await editor.node("lawn")).allowed;
    assertNear(row, { minFlow: 48, maxFlow: 75, duration: 90 }, 6);
    assert.equal(row.name, "Lawn");
    await editor.deploy();
    await until(async () => (await ask({})).pastLeaks && (await red.seen("out")));
    await water();
    await until(async () => (await ask({})).turns > 115);
    assert.equal((await ask({})).pastLeaks.length, 1);
  });
});
