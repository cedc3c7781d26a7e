// npm run screenshots: takes the manual's pictures of the editor and the dashboard.
const path = require("node:path");
const { Editor, launch } = require("../test/support/editor");
const { NodeRed } = require("../test/support/node-red");
const { until } = require("../test/support/tools");
const { demoFlows } = require("./example-flows");

const fileOf = (name) => ({ path: path.join(__dirname, `../docs/images/${name}.png`) });

async function takeAll(red, editor, flows) {
  const { page } = editor;
  const nodeOf = (type) => flows.find((node) => node.type === `rm3100-${type}`);
  await page.evaluate(`RED.workspaces.show("${nodeOf("alarm").z}")`);
  await red.seen("What it was");
  const { x, y } = await page.locator("#red-ui-workspace-chart").boundingBox();
  await page.screenshot({ ...fileOf("flow"), clip: { x, y, width: 700, height: 310 } });

  // Each waits for the simulator's next car, or next use.
  for (const [type, debugNode, isWanted, delayMs] of [
    ["alarm", "What it was", () => true, 5000],
    ["meter", "Meter event", ({ meter }) => meter.event === "started", 4000],
  ]) {
    await editor.edit(nodeOf(type).id);
    await page.waitForTimeout(8000);
    red.debug.length = 0;
    await until(() => red.messages(debugNode).some(isWanted), 60_000);
    await page.waitForTimeout(delayMs);
    await page.locator(".red-ui-tray").screenshot(fileOf(type));
    await editor.close("cancel");
  }

  await page.setViewportSize({ width: 1100, height: 860 });
  await page.goto(`${red.origin}/dashboard/observatory`);
  await editor.sees(".rm3100-health", "Recording ended");
  await page.waitForTimeout(3000);
  await page.screenshot(fileOf("observatory"));
}

async function main() {
  const flows = demoFlows();
  const red = await new NodeRed().start({ flows, packages: ["@flowfuse/node-red-dashboard"] });
  const browser = await launch();
  try {
    const editor = await new Editor().open(browser, red.url, { viewport: { width: 1600, height: 1050 } });
    await takeAll(red, editor, flows);
  } finally {
    await Promise.all([browser.close(), red.stop()]);
  }
}

main();
