// Changes each tuned number in turn, and finds the scenes that notice.
const { once } = require("node:events");
const { availableParallelism } = require("node:os");
const path = require("node:path");
const { isMainThread, parentPort, Worker, workerData } = require("node:worker_threads");
const { TODAY } = require("./builds");

/** Doubling tests a number's value, and zero switches most rules off. The second is tried if nothing notices the first. */
const FACTORS = [2, 0];
/** A changed number can make a loop endless, so a trial gets this many times as long as the unchanged code took. */
const TIME_LIMIT_FACTOR = 10;

const tuningOf = (node) => require(path.join(TODAY, "lib", node, "tuning"));

function pathsIn(value, keys = []) {
  if (typeof value === "number") return [keys];
  return Object.entries(value).flatMap(([key, each]) => pathsIn(each, [...keys, key]));
}

/** Resolves with whether each run is right. A new thread loads the code anew, so derived constants change too. */
async function trial(data, limitMs) {
  const worker = new Worker(__filename, { workerData: data });
  try {
    const [rights] = await once(worker, "message", { signal: limitMs && AbortSignal.timeout(limitMs) });
    return rights;
  } catch {
    return undefined;
  } finally {
    await worker.terminate();
  }
}

function verdictOn(rights, unchanged, runs) {
  if (!rights) return "it fails or hangs";
  const namesWhere = (isRight) => [
    ...new Set(runs.filter((_, at) => rights[at] === isRight && unchanged[at] !== isRight).map(({ name }) => name)),
  ];
  return [...namesWhere(false), ...namesWhere(true).map((name) => `${name} (better)`)].join("; ");
}

/** Calls `report` with each number of a node's `tuning.ts` whose name matches, its factor, and the scenes that notice. */
async function ablate(node, runs, pattern, report) {
  const startMs = performance.now();
  const unchanged = await trial({ node, runs });
  const limitMs = Math.ceil(TIME_LIMIT_FACTOR * (performance.now() - startMs));
  const waiting = pathsIn(tuningOf(node)).filter((keys) => pattern.test(keys.join(".")));
  async function firstNoticed(keys) {
    for (const factor of FACTORS) {
      const verdict = verdictOn(await trial({ node, runs, keys, factor }, limitMs), unchanged, runs);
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

async function runTrial({ node, runs, keys, factor }) {
  if (keys) keys.slice(0, -1).reduce((value, key) => value[key], tuningOf(node))[keys.at(-1)] *= factor;
  const { scoreScene } = require("./generated");
  const rights = [];
  for (const { name, seed } of runs) rights.push(!(await scoreScene(name, seed)).problem);
  parentPort.postMessage(rights);
}

if (!isMainThread) runTrial(workerData);

module.exports = { ablate };
