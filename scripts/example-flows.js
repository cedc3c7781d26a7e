const fs = require("node:fs");
const path = require("node:path");

const FOLDER = path.join(__dirname, "../examples");

/** The examples whose names match, as one set of flows. The dashboard's pages share a base and a theme. */
function exampleFlows(pattern) {
  const files = fs.readdirSync(FOLDER).filter((file) => pattern.test(path.parse(file).name));
  const nodes = files.flatMap((file) => JSON.parse(fs.readFileSync(path.join(FOLDER, file), "utf8")));
  return [...new Map(nodes.map((node) => [node.id, node])).values()];
}

module.exports = { exampleFlows };
