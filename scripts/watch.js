// npm run watch -- FOLDER: runs that folder's tests, and again after each edit. It leaves out the check of types.
const { spawn } = require("node:child_process");
const fs = require("node:fs");
const path = require("node:path");
const esbuild = require("esbuild");

const ROOT = path.join(__dirname, "..");
/** Editors write a file in several steps. */
const SETTLE_MS = 200;
const [folder = "test/lib", ...mochaOptions] = process.argv.slice(2);
const changed = new Set();
let tests, timer;

function compile(file) {
  if (!file.endsWith(".ts") || file.includes(`editor${path.sep}`) || !fs.existsSync(path.join(ROOT, file))) return;
  const outfile = path.join("dist", file.replace(/\.ts$/, ".js"));
  esbuild.buildSync({ absWorkingDir: ROOT, entryPoints: [file], outfile, format: "cjs", platform: "node" });
}

function run() {
  tests?.kill();
  try {
    changed.forEach(compile);
  } catch {
    // esbuild has printed the error.
    return;
  }
  changed.clear();
  const spec = folder.endsWith(".js") ? folder : `${folder}/**/*.test.js`;
  const options = ["--no-package", "--exit", "--timeout", "30000", "--reporter", "dot", ...mochaOptions];
  tests = spawn(process.execPath, [require.resolve("mocha/bin/mocha.js"), ...options, spec], {
    cwd: ROOT,
    stdio: "inherit",
  });
}

// A folder's own watcher survives an editor that saves by renaming.
const subfolders = (top) => [
  top,
  ...fs.readdirSync(path.join(ROOT, top), { recursive: true }).map((name) => path.join(top, name)),
];
for (const watched of ["lib", "nodes", "test"].flatMap(subfolders)) {
  if (!fs.statSync(path.join(ROOT, watched)).isDirectory()) continue;
  fs.watch(path.join(ROOT, watched), (_, name) => {
    changed.add(path.join(watched, name));
    clearTimeout(timer);
    timer = setTimeout(run, SETTLE_MS);
  });
}
run();
