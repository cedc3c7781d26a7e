// Writes the fixtures that come from running a release. Copy its examples and an every-property.json into
// fixtures/RELEASE, check the release out with today's test folder, build it, and run:
//   node test/released/record.js RELEASE [PART...]
const fs = require("node:fs");
const path = require("node:path");
const { undeploy } = require("../support/flow");
const { NodeRed } = require("../support/node-red");
const { sleep } = require("../support/tools");
const scenes = require("./scenes");
const { servicesSee } = require("./services");

const [release, ...asked] = process.argv.slice(2);

/** One message a line. */
function write(name, value) {
  fs.writeFileSync(scenes.fixture(release, name), `${JSON.stringify(value).replace(/(?=\{"topic")/g, "\n")}\n`);
}

const PARTS = {
  async messages() {
    const messages = {};
    for (const file of scenes.flowFiles(release)) messages[file] = await scenes.messagesOfFlow(release, file);
    write("messages.json", messages);
  },
  async baseline() {
    const messages = {};
    for (const [name, rows] of Object.entries(scenes.BASELINE_CASES))
      messages[name] = await scenes.baselineMessages(rows);
    write("baseline.json", messages);
  },
  async calibration() {
    const calibration = await scenes.calibration();
    write("calibration.json", { calibration, readings: await scenes.readingsWith(calibration) });
  },
  async log() {
    fs.rmSync(scenes.fixture(release, "log"), { recursive: true, force: true });
    await scenes.logStorm(scenes.fixture(release, "log"), 20, 0);
  },
  records: () => scenes.recordRows(scenes.fixture(release, "records"), 0),
  async services() {
    fs.writeFileSync(
      scenes.fixture(release, "services.json"),
      `${JSON.stringify(await servicesSee(release), null, 1)}\n`,
    );
  },
  offered() {
    const types = Object.keys(require("../../package.json")["node-red"].nodes);
    const offered = { types, routes: scenes.routes(), exports: scenes.exportedNames() };
    fs.writeFileSync(scenes.fixture(release, "offered.json"), `${JSON.stringify(offered, null, 1)}\n`);
  },
  async state() {
    const red = await new NodeRed().start({ flows: scenes.flowsWithState() });
    await red.call("receive", "calibrate", { command: "start" });
    await red.seen("calibrate", ({ payload }) => payload.ready);
    await red.call("receive", "calibrate", { command: "finish" });
    await sleep(3000);
    await red.call("receive", "field", { command: "configure", settings: { simField: "35,-5,45" } });
    await red.seen("water", ({ meter }) => meter?.event === "stopped");
    await red.call("receive", "water", { command: "set", total: 123456 });
    await sleep(500);
    await red.stop();
    fs.copyFileSync(path.join(red.userDir, "rm3100-state.json"), scenes.fixture(release, "rm3100-state.json"));
  },
};

async function main() {
  for (const part of asked.length > 0 ? asked : Object.keys(PARTS)) await PARTS[part]();
  await undeploy();
}

main();
