// Runs flows in Node-RED's runtime, inside the test process.
const assert = require("node:assert/strict");
const helper = require("node-red-node-test-helper");
const { until } = require("./tools");

helper.init(require.resolve("node-red"));

const OWN = Object.values(require("../../package.json")["node-red"].nodes).map((file) => require(`../../${file}`));
const CORE = ["25-catch", "25-status"].map((name) => require(`@node-red/nodes/core/common/${name}.js`));
const ON_PAGE = { z: "page", x: 0, y: 0 };
const INFO = 40;
const WARN = 30;
const ERROR = 20;

/** What a test sees of one node. `out` has a list of messages for each output. */
class Probe {
  out = [[], [], []];
  /** What geomag sent from its fourth output. */
  faults = [];
  /** The messages in `out`, in order. */
  all = [];
  statuses = [];
  /** What a Catch node got from it. */
  errors = [];

  constructor(id) {
    this.id = id;
  }

  get status() {
    return this.statuses.at(-1) ?? {};
  }

  send(msg = {}) {
    helper.getNode(this.id).receive(msg);
  }

  /** Resolves with the next `count` messages of an output. */
  async take(count, port = 0) {
    const from = this.out[port].length;
    await until(() => this.out[port].length >= from + count);
    return this.out[port].slice(from, from + count);
  }

  /** Sends a message, and resolves with the next one out of any output, or the next error. */
  async ask(msg) {
    const [messages, errors] = [this.all.length, this.errors.length];
    this.send(msg);
    return until(() => this.all[messages] ?? this.errors[errors]);
  }

  finished() {
    return until(() => this.status.text === "finished", 60_000);
  }
}

let probes;

function recorder(RED) {
  RED.nodes.registerType(
    "recorder",
    /** @this {import("node-red").Node} */ function (definition) {
      RED.nodes.createNode(this, definition);
      const { of, port } = definition;
      this.on("input", (/** @type {any} */ msg) => {
        if (port === 3) probes[of].faults.push(msg);
        else if (of) for (const list of [probes[of].out[port], probes[of].all]) list.push(msg);
        else if (msg.error) probes[msg.error.source.id].errors.push(msg.error);
        else probes[msg.status.source.id].statuses.push(msg.status);
      });
    },
  );
}

function logged(level) {
  const entries = helper.log().args.map(([entry]) => entry);
  return entries
    .filter((entry) => entry.level === level && entry.type?.startsWith("rm3100"))
    .map(({ msg }) => String(msg));
}

/**
 * Deploys nodes by id, such as { m: { type: "measure" } }, on a config node "sensor" with these properties. Further
 * config nodes have the type "config". Resolves with a probe for each id.
 * @returns {Promise<Record<string, any>>}
 */
async function deploy(sensor, nodes) {
  await helper.unload();
  const flow = [
    { id: "page", type: "tab" },
    { id: "sensor", type: "rm3100-config", ...sensor },
    { id: "errors", ...ON_PAGE, type: "catch", wires: [["events"]] },
    { id: "statuses", ...ON_PAGE, type: "status", wires: [["events"]] },
    { id: "events", ...ON_PAGE, type: "recorder", wires: [] },
  ];
  probes = {};
  for (const [id, node] of Object.entries(nodes)) {
    const type = `rm3100-${node.type}`;
    if (node.type === "config") {
      flow.push({ ...node, id, type });
      continue;
    }
    const recorders = [0, 1, 2, 3].map((port) => ({
      id: `${id}-${port}`,
      ...ON_PAGE,
      type: "recorder",
      of: id,
      port,
      wires: [],
    }));
    flow.push(
      { sensor: "sensor", ...node, id, type, ...ON_PAGE, wires: recorders.map((each) => [each.id]) },
      ...recorders,
    );
    probes[id] = new Probe(id);
  }
  await helper.load([...OWN, ...CORE, recorder], flow);
  const traces = () => logged(INFO).filter((text) => text.startsWith("trace"));
  return { ...probes, warnings: () => logged(WARN), loggedErrors: () => logged(ERROR), traces };
}

const undeploy = () => helper.unload();

/** Plays a file as fast as the flow takes it, and resolves when every node has finished. */
async function replay(replayFile, nodes, sensor = {}) {
  const flow = await deploy({ interface: "replay", replayFile, replaySpeed: 0, ...sensor }, nodes);
  await Promise.all(Object.keys(nodes).map((id) => flow[id].finished()));
  return flow;
}

/** Deploys one node, which must fail with this error, show it, and send nothing. */
async function assertRefused(sensor, node, code, text) {
  const { n } = await deploy(sensor, { n: node });
  const error = await until(() => n.errors[0]);
  assert.equal(error.code, code);
  assert.match(error.message, text);
  await until(() => n.status.fill === "red");
  assert.ok(n.status.text.length < 20);
  assert.deepEqual([n.out[0], n.out[1]], [[], []]);
  return n;
}

module.exports = { assertRefused, deploy, replay, undeploy };
