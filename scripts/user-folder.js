const fs = require("node:fs");
const path = require("node:path");

const root = path.join(__dirname, "..");

/** Makes a Node-RED user folder see this checkout, and any of its dev dependencies, as installed packages. */
function linkPackages(userDir, others = []) {
  const targets = [
    [require("../package.json").name, root],
    ...others.map((name) => [name, path.join(root, "node_modules", name)]),
  ];
  for (const [name, target] of targets) {
    const link = path.join(userDir, "node_modules", name);
    fs.mkdirSync(path.dirname(link), { recursive: true });
    // The checkout may have moved. A real install in the link's place is the user's, and stays.
    const found = fs.lstatSync(link, { throwIfNoEntry: false });
    if (found?.isSymbolicLink()) fs.unlinkSync(link);
    if (!found || found.isSymbolicLink()) fs.symlinkSync(target, link, "junction");
  }
}

module.exports = { linkPackages };
