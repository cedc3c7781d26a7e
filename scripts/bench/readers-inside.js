// Runs inside the Node-RED that readers.js measures.
const fs = require("node:fs");
const { monitorEventLoopDelay } = require("node:perf_hooks");
const readline = require("node:readline");

const cpuMs = () => (process.cpuUsage().user + process.cpuUsage().system) / 1000;
const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

module.exports = (RED) => ({
  /** What a person would write for one known format. */
  async readPlainly(file) {
    const startMs = performance.now();
    let sum = 0;
    for await (const line of readline.createInterface({ input: fs.createReadStream(file) }))
      sum += line.split(",").map(Number)[1] || 0;
    return { ms: performance.now() - startMs, sum };
  },

  /** Deploys flows that replay a file, and waits for the node "n" to finish. */
  async replay(flows) {
    const delay = monitorEventLoopDelay({ resolution: 5 });
    await RED.runtime.flows.setFlows({ flows: { flows }, deploymentType: "full" });
    await new Promise((resolve) => RED.events.once("flows:started", resolve));
    const startMs = performance.now();
    const { sensor } = RED.nodes.getNode("sensor");
    let megabytes = 0;
    delay.enable();
    while (sensor.state.phase !== "finished") {
      await sleep(20);
      megabytes = Math.max(megabytes, process.memoryUsage.rss() / 2 ** 20);
    }
    delay.disable();
    return { ms: performance.now() - startMs, longestMs: delay.max / 1e6, megabytes };
  },

  /** Sends JSON text to the nodes "n0" and on, at 37 Hz. Returns the share of a core after a warm-up. */
  async feed(count, seconds) {
    const nodes = Array.from({ length: count }, (_, n) => RED.nodes.getNode(`n${n}`));
    const value = (centre) => (centre + 0.03 * Math.random()).toFixed(3);
    const timer = setInterval(() => {
      for (const node of nodes) node.receive({ payload: `{"x":${value(20)},"y":${value(-5)},"z":${value(45)}}` });
    }, 27);
    await sleep(5000);
    const before = cpuMs();
    await sleep(1000 * seconds);
    clearInterval(timer);
    return (cpuMs() - before) / (1000 * seconds);
  },
});
