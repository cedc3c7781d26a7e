const assert = require("node:assert/strict");
const fs = require("node:fs");
const path = require("node:path");
const { until } = require("../../support/tools");
const { flowsOf } = require("../../support/node-red");
const { useEditor } = require("../../support/use-editor");

describe("a driveway's owner, in a browser", function () {
  this.timeout(60_000);
  let red, editor, page;
  const { open } = useEditor((opened) => ({ red, editor, page } = opened));
  let nextMs = Date.now() - 3_600_000;

  /** Half a minute in which the field turns once, the way of `sign`. */
  function drivePast(sign, size = 4) {
    const payload = Array.from({ length: 300 }, (_, n) => {
      const t = n / 10 - 15;
      const change = size * Math.exp(-t * t);
      const noise = 0.01 * Math.sin(n * n);
      nextMs += 100;
      return { timestamp: nextMs, x: 20 + change * Math.cos(t) + noise, y: -5 + change * Math.sin(sign * t), z: 45 };
    });
    return red.call("receive", "in", { payload });
  }
  const toldBy = (id) => red.messages(id).map(({ payload }) => payload);

  it("teaches the direction with one click, hears of arrivals, and finds the events again after a power cut", async () => {
    const alarm = { type: "alarm", name: "Drive", mode: "baseline", threshold: "auto", settleAfter: "auto" };
    const nodes = {
      in: { type: "input" },
      alarm,
      all: { type: "notify" },
      few: { type: "notify", vehicles: "arrivals" },
    };
    const flows = flowsOf({ interface: "flow", silenceAfter: 600 }, nodes);
    flows.find(({ id }) => id === "alarm").wires.forEach((wire) => wire.push("all", "few"));
    flows.find(({ type }) => type === "tab").label = "Flow";
    await open(flows);
    await drivePast(1);
    await editor.edit("alarm");
    await page.getByRole("button", { name: "This car was coming in" }).click();
    await editor.sees("#rm3100-events", "Coming in");
    await editor.close();
    await editor.deploy();

    for (const sign of [-1, 1]) await drivePast(sign);
    await drivePast(1, 0.8);
    await until(() => toldBy("all").length === 3 && toldBy("few").length === 2);
    const [detected, leaving, arriving] = ["was detected", "is leaving", "is arriving"].map(
      (words) => `Drive: a vehicle ${words}.`,
    );
    assert.deepEqual(toldBy("all"), [detected, leaving, arriving]);
    assert.deepEqual(toldBy("few"), [detected, arriving]);

    const folder = path.join(red.userDir, "rm3100-events/alarm/real");
    await until(
      () => fs.existsSync(path.join(folder, "4.event")) && fs.statSync(path.join(folder, "4.event")).size > 0,
    );
    const deployed = await editor.nodes();
    await page.close();
    await red.powerCut(() => fs.writeFileSync(path.join(folder, "9.event"), "cut short"));
    await open(deployed);
    await editor.edit("alarm");
    await editor.sees("#rm3100-events", /Near miss.*Ignored.*Coming in.*Going out/s);
    await editor.fill({ sensitivity: "high" });
    await editor.sees("#rm3100-events .rm3100-event:first-child", "Raises with these settings");
    assert.equal(await page.locator(".rm3100-span").count(), 4);

    await drivePast(1, 0);
    await page.getByRole("button", { name: "A car is here" }).click();
    await editor.sees("#rm3100-declared", "now knows that a car is here");
    await page.getByLabel("Watches").selectOption("parking");
    await editor.close();
    assert.equal((await editor.node("alarm")).settleAfter, "never");
  });
});
