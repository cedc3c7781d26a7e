// Loaded by the settings file into a Node-RED under test, to let the test look and act inside that process.
const { once } = require("node:events");
const fs = require("node:fs");

module.exports = (RED, settings, more) => {
  const commands = {
    receive: (id, msg) => RED.nodes.getNode(id).receive(msg),
    async deploy(flows, deploymentType) {
      const started = once(RED.events, "flows:started");
      await RED.runtime.flows.setFlows({ flows: { flows }, deploymentType });
      await started;
    },
    resources: () => ({
      descriptors: fs.readdirSync("/proc/self/fd").length,
      handles: process.getActiveResourcesInfo().length,
      listeners: [RED.events, process].flatMap((emitter) =>
        emitter.eventNames().flatMap((name) => emitter.listeners(name)),
      ).length,
    }),
    ...more?.(RED, settings),
  };
  RED.hooks.add("onReceive", ({ destination: { node }, msg }) => {
    if (node.type === "debug") process.send({ debug: { to: node.name, msg } }, () => undefined);
  });
  process.on("message", async ({ command, args }) => process.send({ result: await commands[command](...args) }));
  process.on("disconnect", () => process.kill(process.pid));
};
