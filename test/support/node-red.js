// A whole Node-RED, with its editor and admin routes, in a process of its own.
const { fork } = require("node:child_process");
const { once } = require("node:events");
const fs = require("node:fs");
const net = require("node:net");
const path = require("node:path");
const { linkPackages } = require("../../scripts/user-folder");
const { tempFolder, until } = require("./tools");

/** Node-RED also finds the nodes that this checkout has installed. */
const DEV_PACKAGES = ["@flowfuse/node-red-dashboard", "node-red-node-serialport"];
const UNUSED_CORE_NODES = ["22-websocket", "23-watch", "31-tcpin", "32-udp", "70-HTML", "70-XML", "70-YAML"];

/** Leaves out what no test uses, which shortens each start of Node-RED and each load of its editor. */
function leanSettings(userDir) {
  const unlinked = DEV_PACKAGES.filter((name) => !fs.existsSync(path.join(userDir, "node_modules", name)));
  return {
    nodesExcludes: [...unlinked.map((name) => path.basename(name)), ...UNUSED_CORE_NODES.map((name) => `${name}.js`)],
    externalModules: { palette: { allowInstall: false }, modules: { allowInstall: false } },
    // Ace loads in half the time that Monaco takes, and no dialog of ours has a code editor.
    editorTheme: { tours: false, palette: { catalogues: [] }, codeEditor: { lib: "ace" } },
  };
}

async function freePort() {
  const server = net.createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = /** @type {net.AddressInfo} */ (server.address());
  await once(server.close(), "close");
  return port;
}

class NodeRed {
  log = "";
  /** What the debug nodes were sent, as { to: the node's name, msg }. */
  debug = [];
  #answers = [];

  /**
   * `userDir` is one that has the package installed, else this checkout is linked into a new one. `home` is the folder
   * of the node-red package to run. `inside` is a module of commands that run in its process.
   * @param {{ flows?: object[], settings?: Record<string, any>, packages?: string[], env?: object, execPath?: string,
   *   userDir?: string, home?: string, inside?: string }} options
   */
  async start({ flows = [], settings = {}, packages, env, execPath, userDir, home, inside } = {}) {
    home ??= path.dirname(require.resolve("node-red/package.json"));
    this.log = "";
    this.userDir = userDir ?? tempFolder();
    if (!userDir) linkPackages(this.userDir, packages);
    const quoted = (file) => JSON.stringify(require.resolve(file));
    const source = `module.exports = { ...require(${quoted("../../scripts/demo-settings")}), ...${JSON.stringify({ ...leanSettings(this.userDir), ...settings })} };
      require(${quoted("./inside")})(require(${quoted(home)}), module.exports, ${inside ? `require(${quoted(inside)})` : "undefined"});`;
    fs.writeFileSync(path.join(this.userDir, "settings.js"), source);
    if (flows) fs.writeFileSync(path.join(this.userDir, "flows.json"), JSON.stringify(flows));

    const port = await freePort();
    this.origin = `http://127.0.0.1:${port}`;
    this.url = `${this.origin}${settings.httpAdminRoot ?? ""}/`;
    const options = { cwd: this.userDir, env: { ...process.env, ...env }, execPath, silent: true };
    this.child = fork(path.join(home, "red.js"), ["-u", this.userDir, "-p", String(port), "flows.json"], options);
    this.exited = once(this.child, "exit");
    for (const stream of [this.child.stdout, this.child.stderr]) stream.on("data", (data) => (this.log += data));
    this.child.on("message", (/** @type {any} */ message) =>
      message.debug ? this.debug.push(message.debug) : this.#answers.shift()(message.result),
    );
    await until(() => /Started flows/.test(this.log) && /running at/.test(this.log), 60_000).catch(() => {
      throw new Error(`Node-RED did not start:\n${this.log}`);
    });
    return this;
  }

  /** Ends it as a power cut would. `meanwhile` runs before it starts again on the same user folder. */
  async powerCut(meanwhile = undefined) {
    this.child.kill("SIGKILL");
    await this.exited;
    await meanwhile?.();
    return this.start({ flows: null, userDir: this.userDir });
  }

  /** The messages that the debug node of this name has had. */
  messages(name) {
    return this.debug.filter(({ to }) => to === name).map(({ msg }) => msg);
  }

  /** Runs a command of inside.js. */
  call(command, ...args) {
    this.child.send({ command, args });
    return new Promise((resolve) => this.#answers.push(resolve));
  }

  request(route, body, { method = "POST", headers = {} } = {}) {
    return fetch(this.url + route, {
      method,
      headers: { "content-type": "application/json", ...headers },
      body: JSON.stringify(body),
    });
  }

  deploy(flows, type = "full") {
    return this.call("deploy", flows, type);
  }

  /** Resolves with the first message to the debug node of this name that passes the test. */
  async seen(name, test = (msg) => Boolean(msg)) {
    return (await until(() => this.debug.find(({ to, msg }) => to === name && test(msg)))).msg;
  }

  async stop() {
    this.child?.kill();
    await this.exited;
  }
}

/**
 * Flows for a whole Node-RED: a config node "sensor", and nodes by id, such as { m: { type: "measure" } }. Each one's
 * outputs go to a debug node named after it, errors to one named "errors", and statuses to one named "status".
 */
function flowsOf(sensor, nodes) {
  const onPage = { z: "page", x: 1, y: 1 };
  const debug = (name) => ({ id: `to-${name}`, type: "debug", name, active: false, ...onPage, wires: [] });
  const own = Object.entries(nodes).flatMap(([id, node]) => [
    { sensor: "sensor", ...onPage, ...node, id, type: `rm3100-${node.type}`, wires: [0, 1, 2].map(() => [`to-${id}`]) },
    debug(id),
  ]);
  const errors = [{ id: "catch", type: "catch", ...onPage, wires: [["to-errors"]] }, debug("errors")];
  const statuses = [{ id: "status", type: "status", ...onPage, wires: [["to-status"]] }, debug("status")];
  return [
    { id: "page", type: "tab" },
    { id: "sensor", type: "rm3100-config", ...sensor },
    ...own,
    ...errors,
    ...statuses,
  ];
}

module.exports = { flowsOf, freePort, NodeRed };
