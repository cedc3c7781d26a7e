const assert = require("node:assert/strict");
const fs = require("node:fs");
const os = require("node:os");
const path = require("node:path");
const { setTimeout: sleep } = require("node:timers/promises");

/** Resolves with the first truthy result. The limit only ends a test that has failed. */
async function until(check, limitMs = 20_000) {
  for (const end = Date.now() + limitMs; Date.now() < end; await sleep(10)) {
    const result = await check();
    if (result) return result;
  }
  throw new Error(`Never came true: ${check}`);
}

/** For numbers, and for lists or objects of them. */
function assertNear(actual, expected, tolerance, label = "value") {
  if (typeof expected === "object") {
    if (Array.isArray(expected)) assert.equal(actual.length, expected.length, `${label} has ${actual.length} entries`);
    for (const [key, value] of Object.entries(expected)) assertNear(actual[key], value, tolerance, `${label}.${key}`);
  } else assert.ok(Math.abs(actual - expected) <= tolerance, `${label} is ${actual}, not ${expected} ± ${tolerance}`);
}

/** Skips with a reason. In CI that is a failure. */
function skip(context, reason) {
  if (process.env.CI) throw new Error(`Cannot run in CI: ${reason}`);
  console.log(`    skipped: ${reason}`);
  context.skip();
}

let scratch;

/** A new folder, removed when the process ends. */
function tempFolder() {
  if (!scratch) {
    scratch = fs.mkdtempSync(path.join(os.tmpdir(), "rm3100-test-"));
    process.on("exit", () => fs.rmSync(scratch, { recursive: true, force: true }));
  }
  return fs.mkdtempSync(path.join(scratch, "t"));
}

function tempFile(content) {
  const file = path.join(tempFolder(), "recording.txt");
  fs.writeFileSync(file, content);
  return file;
}

/** The ids of the acquisition processes that a process has started. Linux only. */
function acquisitionProcesses(parent = process.pid) {
  const children = fs.readFileSync(`/proc/${parent}/task/${parent}/children`, "utf8").split(" ").filter(Boolean);
  return children.map(Number).filter((pid) => commandOf(pid).includes("acquisition"));
}

/** Empty for a process that has ended. */
function commandOf(pid) {
  try {
    return fs.readFileSync(`/proc/${pid}/cmdline`, "utf8");
  } catch {
    return "";
  }
}

const sum = (values) => values.reduce((total, value) => total + value, 0);

module.exports = { acquisitionProcesses, assertNear, commandOf, skip, sleep, sum, tempFile, tempFolder, until };
