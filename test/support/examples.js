const fs = require("node:fs");
const path = require("node:path");

const FOLDER = path.join(__dirname, "../../examples");
const EXAMPLES = fs.readdirSync(FOLDER).map((file) => path.parse(file).name);

/** An example's flow. `changes` holds new properties for the nodes of a type. */
function example(name, changes = {}) {
  return JSON.parse(fs.readFileSync(path.join(FOLDER, `${name}.json`), "utf8")).map((node) => ({
    ...node,
    ...changes[node.type],
  }));
}

module.exports = { example, EXAMPLES };
