const fs = require("node:fs");
const path = require("node:path");

const FOLDER = path.join(__dirname, "../examples");

/** The examples whose names match, as one set of flows. */
function exampleFlows(pattern) {
  const files = fs.readdirSync(FOLDER).filter((file) => pattern.test(path.parse(file).name));
  return files.flatMap((file) => JSON.parse(fs.readFileSync(path.join(FOLDER, file), "utf8")));
}

/** The dashboard and the examples that it shows. A generated storm plays in about 40 seconds. */
function demoFlows() {
  const storm = { interface: "replay", replayFile: "demo:storm", replaySpeed: 2400, latitude: 41.4, longitude: -75.6 };
  return exampleFlows(/^(Dashboard|Driveway alert|Water meter|Aurora watch)$/).map((node) => ({
    ...node,
    ...(node.simScenario === "storm" && storm),
    ...(node.type === "rm3100-geomag" && { logFolder: "" }),
  }));
}

module.exports = { demoFlows, exampleFlows };
