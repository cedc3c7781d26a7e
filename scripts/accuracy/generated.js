// Scores the generated scenes. As a worker thread, it scores those that it is sent.
const { once } = require("node:events");
const { availableParallelism } = require("node:os");
const { isMainThread, parentPort, Worker } = require("node:worker_threads");
const { play, START_MS } = require("./play");
const { makeScene } = require("./scenes");
const score = require("./score");

/** `problem` is undefined if the node's messages are right. The options are those of `play` and `makeScene`. */
async function scoreScene(name, seed, { without, ...options } = {}) {
  const scene = makeScene(name, seed, without);
  const problem = await play(scene, options).then(
    (outputs) => score(scene, outputs, START_MS),
    (error) => String(error),
  );
  return { name, seed, node: scene.node, problem, mishaps: scene.mishaps };
}

/** Leaves out each mishap of a failed sequence in turn, for as long as the rest still fail. */
async function shrunk(failed, build) {
  let smallest = { ...failed, without: [] };
  for (const { number } of failed.mishaps.toReversed()) {
    const without = [...smallest.without, number];
    const result = await scoreScene(failed.name, failed.seed, { build, without });
    if (result.problem) smallest = { ...result, without };
  }
  return smallest;
}

/** Scores each scene with each seed, on all cores. With `shrinks`, a failed sequence of mishaps is made small. */
async function scoreScenes(names, seeds, { build, shrinks } = {}) {
  const jobs = names.flatMap((name) => seeds.map((seed) => ({ name, seed, build, shrinks })));
  const results = [];
  let next = 0;
  async function work() {
    const worker = new Worker(__filename);
    while (next < jobs.length) {
      const at = next++;
      worker.postMessage(jobs[at]);
      [results[at]] = await once(worker, "message");
    }
    await worker.terminate();
  }
  await Promise.all(Array.from({ length: availableParallelism() }, work));
  return results;
}

if (!isMainThread) {
  parentPort.on("message", async ({ name, seed, build, shrinks }) => {
    const result = await scoreScene(name, seed, { build });
    parentPort.postMessage(shrinks && result.problem ? await shrunk(result, build) : result);
  });
}

module.exports = { scoreScene, scoreScenes };
