// Changes each tuned number in turn, and finds the scenes and recordings that notice.
const { once } = require("node:events");
const { availableParallelism } = require("node:os");
const path = require("node:path");
const { isMainThread, parentPort, Worker, workerData } = require("node:worker_threads");
const { TODAY } = require("./builds");

/** Doubling tests a number's value, and zero switches most rules off. The second is tried if nothing notices the first. */
const FACTORS = [2, 0];
/** A changed number can make a loop endless, so a trial gets this many times as long as the unchanged code took. */
const TIME_LIMIT_FACTOR = 4;
/** A trial ends once this many scenes have got worse, and no more recordings than this are named. */
const MOST_NAMED = 2;
const RECORDINGS = { meter: "meters", alarm: "vehicles", geomag: "stations" };

const tuningOf = (node) => require(path.join(TODAY, "lib", node, "tuning"));

function pathsIn(value, keys = []) {
  if (typeof value === "number") return [keys];
  return Object.entries(value).flatMap(([key, each]) => pathsIn(each, [...keys, key]));
}

/** A new thread loads the code anew, so derived constants change too. Undefined if it fails or hangs. */
async function trial(data, limitMs) {
  const worker = new Worker(__filename, { workerData: data });
  try {
    const [result] = await once(worker, "message", { signal: limitMs && AbortSignal.timeout(limitMs) });
    return result;
  } catch {
    return undefined;
  } finally {
    await worker.terminate();
  }
}

/**
 * Calls `report` with each number of a node's `tuning.ts` whose name matches, its factor, and what notices. `runs` has
 * the name and seed of each scene. The real recordings in `folder` are played only if no scene has got worse.
 */
async function ablate({ node, runs, folder }, pattern, report) {
  const startMs = performance.now();
  const unchanged = await trial({ node, runs, folder });
  const limitMs = Math.ceil(TIME_LIMIT_FACTOR * (performance.now() - startMs));
  const quickestFirst = unchanged.scenes.sort((a, b) => a.ms - b.ms);
  const waiting = pathsIn(tuningOf(node)).filter((keys) => pattern.test(keys.join(".")));
  async function firstNoticed(keys) {
    for (const factor of FACTORS) {
      const changed = await trial({ node, runs: quickestFirst, folder, keys, factor }, limitMs);
      const verdict = changed ? verdictOn(changed, unchanged) : "it fails or hangs";
      if (verdict) return [`× ${factor}`, verdict];
    }
    return ["", "**nothing notices**"];
  }
  async function work() {
    for (let keys = waiting.shift(); keys; keys = waiting.shift())
      report(keys.join("."), ...(await firstNoticed(keys)));
  }
  await Promise.all(Array.from({ length: availableParallelism() }, work));
}

function verdictOn({ scenes, recordings }, unchanged) {
  const changed = scenes.filter(({ isRight, wasRight }) => isRight !== wasRight);
  const names = changed.map(({ name, isRight }) => (isRight ? `${name} (better)` : name));
  const scores = recordings.filter((text, at) => text !== unchanged.recordings[at]);
  return [...new Set(names), ...scores.slice(0, MOST_NAMED)].join("; ");
}

async function runTrial({ node, runs, folder, keys, factor }) {
  if (keys) keys.slice(0, -1).reduce((value, key) => value[key], tuningOf(node))[keys.at(-1)] *= factor;
  const { scoreScene } = require("./generated");
  const result = { scenes: [], recordings: [] };
  const worse = new Set();
  for (const { name, seed, isRight: wasRight } of runs) {
    const startMs = performance.now();
    const isRight = !(await scoreScene(name, seed)).problem;
    result.scenes.push({ name, seed, isRight, wasRight, ms: performance.now() - startMs });
    if (wasRight && !isRight && worse.add(name).size === MOST_NAMED) break;
  }
  if (folder && worse.size === 0) {
    for await (const [, name, ...score] of require(`./real/${RECORDINGS[node]}`)(folder))
      result.recordings.push(`${name}: ${score.join(" ")}`);
  }
  parentPort.postMessage(result);
}

if (!isMainThread) runTrial(workerData);

module.exports = { ablate };
