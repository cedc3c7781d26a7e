// Installs and builds whatever is missing or out of date, so that each npm script works alone on a fresh clone.
const { execFileSync, execSync } = require("node:child_process");
const fs = require("node:fs");
const path = require("node:path");

const root = path.join(__dirname, "..");

function newestMs(name) {
  const file = path.join(root, name);
  const facts = fs.statSync(file, { throwIfNoEntry: false });
  if (!facts?.isDirectory()) return facts?.mtimeMs ?? 0;
  return Math.max(facts.mtimeMs, ...fs.readdirSync(file).map((child) => newestMs(path.join(name, child))));
}

const options = { cwd: root, stdio: "inherit" };
if (newestMs("node_modules/.package-lock.json") < newestMs("package-lock.json")) {
  // The prepare script builds.
  execSync("npm ci --include=dev --no-audit --no-fund", options);
}
const sources = ["lib", "nodes", "icons", "docs", "scripts/build.js", "scripts/build-manual.js", "tsconfig.json"];
if (newestMs("dist/.built") < Math.max(...sources.map(newestMs))) {
  execFileSync(process.execPath, ["scripts/build.js"], options);
}
