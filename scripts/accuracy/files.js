// Reads real recordings for scoring, with the package's own reader.
const { execFileSync } = require("node:child_process");
const { createHash } = require("node:crypto");
const fs = require("node:fs");
const os = require("node:os");
const path = require("node:path");
const v8 = require("node:v8");
const { getEnvironmentData, isMainThread, setEnvironmentData } = require("node:worker_threads");
const { readRecording } = require("../../dist/lib/recording/file/reader");
const { sensorSchema } = require("../../dist/lib/sensor/settings");
const { readOptionsOf } = require("../../dist/lib/sensor/sources/recording");
const { parseSettings } = require("../../dist/lib/settings/schema");

/** Worker threads share the main thread's folder, so that each file is unpacked once. */
const scratch = getEnvironmentData("scratch") ?? fs.mkdtempSync(path.join(os.tmpdir(), "rm3100-accuracy-"));
setEnvironmentData("scratch", scratch);
if (isMainThread) process.on("exit", () => fs.rmSync(scratch, { recursive: true, force: true }));

/** A file or folder under `folder`, unpacked first if it is there as .xz or .tar.xz. Undefined if it is missing. */
function find(folder, name) {
  const plain = path.resolve(folder, name);
  const unpacked = path.join(scratch, path.basename(name));
  if (fs.existsSync(plain)) return plain;
  if (fs.existsSync(unpacked)) return unpacked;
  if (fs.existsSync(`${plain}.tar.xz`)) execFileSync("tar", ["-xf", `${plain}.tar.xz`, "-C", scratch]);
  else if (!fs.existsSync(`${plain}.xz`)) return undefined;
  else fs.writeFileSync(unpacked, execFileSync("xz", ["-dc", `${plain}.xz`], { maxBuffer: 2 ** 30 }));
  return unpacked;
}

/** The rows as [ms since the first, field], and the time of the first. `sensor` has the config node's properties. */
async function load(file, sensor = {}) {
  // An ablation plays each recording hundreds of times, and reading takes longer than playing.
  const key = createHash("sha1").update(JSON.stringify([file, sensor]));
  const copy = path.join(scratch, key.digest("hex"));
  if (!fs.existsSync(copy)) fs.writeFileSync(copy, v8.serialize(await read(file, sensor)));
  return v8.deserialize(fs.readFileSync(copy));
}

async function read(file, sensor) {
  const settings = parseSettings(sensorSchema, { ...sensor, interface: "replay", replayFile: file });
  const options = readOptionsOf(
    settings,
    Date.now(),
    () => undefined,
    () => false,
  );
  const rows = [];
  let startMs;
  for await (const chunk of readRecording(file, options)) {
    startMs ??= chunk[0]?.timeMs;
    for (const { timeMs, microtesla } of chunk) rows.push([timeMs - startMs, microtesla]);
  }
  return { rows, startMs };
}

const percent = (part, whole) => `${((100 * part) / whole).toFixed(1)}%`;

module.exports = { find, load, percent };
