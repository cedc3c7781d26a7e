// Scores the generated scenes. As a worker thread, it scores the [name, seed] pairs that it is sent.
const { once } = require("node:events");
const { availableParallelism } = require("node:os");
const { isMainThread, parentPort, Worker } = require("node:worker_threads");
const { play, START_MS } = require("./play");
const { makeScene } = require("./scenes");
const score = require("./score");

/** `problem` is undefined if the node's messages are right. */
async function scoreScene(name, seed, trace = undefined) {
  const scene = makeScene(name, seed);
  const problem = await play(scene, { trace }).then(
    (outputs) => score(scene, outputs, START_MS),
    (error) => String(error),
  );
  return { name, seed, node: scene.node, problem };
}

/** Scores each scene with each seed, on all cores. */
async function scoreScenes(names, seeds) {
  const jobs = names.flatMap((name) => seeds.map((seed) => [name, seed]));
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

if (!isMainThread) parentPort.on("message", async (job) => parentPort.postMessage(await scoreScene(...job)));

module.exports = { scoreScene, scoreScenes };
