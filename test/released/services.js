// Runs all of a release's flows in one Node-RED, with stand-ins for their services.
const { NodeRed } = require("../support/node-red");
const { Broker, Webhook } = require("../support/services");
const { sleep, until } = require("../support/tools");
const { flowFiles, readFixture } = require("./scenes");

/** Long enough for every node to have started, and for a message to have reached its service. */
const SETTLE_MS = 2500;
const PACKAGES = ["@flowfuse/node-red-dashboard", "node-red-node-serialport"];

/** Nothing happens in the simulated field, so whatever reaches a phone comes from a deploy or a restart. */
function adapted(node, webhook, broker) {
  const changes = {
    "mqtt-broker": { broker: "127.0.0.1", port: broker.port },
    "rm3100-config": { simScenario: "earth", silenceAfter: 3600 },
    "rm3100-notify": { credentials: { url: `${webhook.origin}/topic` } },
    "serial in": { d: true },
    "http request": { url: node.url && webhook.origin },
    change: { rules: node.rules?.map((rule) => (rule.p === "url" ? { ...rule, to: webhook.origin } : rule)) },
  };
  return { ...node, ...changes[node.type] };
}

/**
 * What reaches the services through a start, a deploy and a restart, and what Node-RED logs as an error. Some topics are
 * published only every few seconds, so it waits for those in `awaitedTopics`.
 */
async function servicesSee(release, awaitedTopics = []) {
  const [webhook, broker] = await Promise.all([new Webhook().start(), new Broker().start()]);
  const nodes = flowFiles(release).flatMap((file) => readFixture(release, file));
  const flows = [...new Map(nodes.map((node) => [node.id, adapted(node, webhook, broker)])).values()];
  const red = await new NodeRed().start({ flows, packages: PACKAGES });
  const errors = [];
  async function settle() {
    red.debug.length = 0;
    await Promise.all(["Field", "Heading", "Every property"].map((name) => red.seen(name)));
    await sleep(SETTLE_MS);
    errors.push(...(red.log.match(/.*(\[error\]|missing types).*/g) ?? []));
  }
  try {
    await red.seen("Passed");
    await settle();
    await red.deploy(flows);
    await settle();
    await red.powerCut();
    await settle();
    // These show that a post would have arrived.
    const tests = flows.filter(({ name, type }) => name === "Your webhook address" || type === "rm3100-notify");
    const earlier = webhook.posts.length;
    for (const { id } of tests) await red.call("receive", id, { payload: "a test" });
    await until(() => webhook.posts.length >= earlier + tests.length);
    const topicsNow = () => [...new Set(broker.published.map(({ topic }) => topic))].sort();
    // A topic that never comes is named by the caller's comparison.
    await until(() => awaitedTopics.every((topic) => topicsNow().includes(topic))).catch(() => undefined);
    return { posts: webhook.posts.map(({ body }) => body), topics: topicsNow(), errors };
  } finally {
    await red.stop();
    await Promise.all([webhook.stop(), broker.stop()]);
  }
}

module.exports = { servicesSee };
