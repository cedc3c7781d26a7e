// The code that is scored: today's build, or the `lib` of another commit.
const { execFileSync } = require("node:child_process");
const fs = require("node:fs");
const path = require("node:path");
const esbuild = require("esbuild");

const ROOT = path.join(__dirname, "../..");
const TODAY = path.join(ROOT, "dist");

const git = (...args) => execFileSync("git", args, { cwd: ROOT, stdio: "pipe", maxBuffer: 2 ** 28 });

function commitOf(ref) {
  try {
    return String(git("rev-parse", "--verify", "--end-of-options", `${ref}^{commit}`)).trim();
  } catch {
    throw new Error(`--against needs a commit of this repository, and git does not know ${ref}.`);
  }
}

/** Compiles a commit into .cache, once, and returns its folder. It runs on today's dependencies. */
function buildOf(ref) {
  const commit = commitOf(ref);
  const folder = path.join(ROOT, ".cache/commits", commit);
  const build = path.join(folder, "dist");
  if (fs.existsSync(build)) return build;
  fs.mkdirSync(folder, { recursive: true });
  execFileSync("tar", ["-x", "-C", folder], { input: git("archive", commit, "lib", "tsconfig.json") });
  const options = { absWorkingDir: folder, entryPoints: ["lib/**/*.ts"], format: "cjs", platform: "node" };
  esbuild.buildSync({ ...options, outdir: "unfinished/lib", logLevel: "error" });
  fs.renameSync(path.join(folder, "unfinished"), build);
  return build;
}

module.exports = { buildOf, TODAY };
