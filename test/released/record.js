// Writes the fixtures that come from running the code. Run it only on a release: node test/released/record.js
const fs = require("node:fs");
const { undeploy } = require("../support/flow");
const scenes = require("./scenes");

/** One message a line. */
function write(name, value) {
  fs.writeFileSync(scenes.fixture(name), `${JSON.stringify(value).replace(/(?=\{"topic")/g, "\n")}\n`);
}

async function main() {
  const messages = {};
  for (const file of scenes.FLOW_FILES) messages[file] = await scenes.messagesOfFlow(file);
  write("messages.json", messages);
  const calibration = await scenes.calibration();
  write("calibration.json", { calibration, readings: await scenes.readingsWith(calibration) });
  fs.rmSync(scenes.fixture("log"), { recursive: true, force: true });
  await scenes.logStorm(scenes.fixture("log"), 20, 0);
  const types = Object.keys(require("../../package.json")["node-red"].nodes);
  const offered = { types, routes: scenes.routes(), exports: scenes.exportedNames() };
  fs.writeFileSync(scenes.fixture("offered.json"), `${JSON.stringify(offered, null, 1)}\n`);
  await undeploy();
}

main();
