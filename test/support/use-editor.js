const assert = require("node:assert/strict");
const { Editor, findChromium, launch } = require("./editor");
const { NodeRed } = require("./node-red");
const { acquisitionProcesses, skip, until } = require("./tools");

const TYPES = ["measure", "alarm", "selftest", "calibrate", "geomag", "meter", "input", "record"];

/** One node of each type, whose id is its type, with only the properties given. */
function flowsOf(sensor, properties = {}) {
  const nodes = TYPES.map((type, row) => ({
    ...{ id: type, type: `rm3100-${type}`, z: "page", sensor: "s1", x: 200, y: 60 + 80 * row, wires: [["out"]] },
    ...{ measure: { mode: "trigger" }, alarm: { zHigh: 100 }, record: { mode: "clips" }, input: { wires: [] } }[type],
    ...properties[type],
  }));
  const debug = { id: "out", type: "debug", name: "out", active: false, z: "page", x: 500, y: 60, wires: [] };
  return [{ id: "page", type: "tab", label: "Flow" }, { id: "s1", type: "rm3100-config", ...sensor }, ...nodes, debug];
}

/**
 * Gives a suite a Node-RED and a browser. `opened` gets the Node-RED, the editor and its page each time that one opens.
 * `optionsOf` gives more options for that Node-RED. NODE_RED_HOME and NODE_RED_NODE choose another one, and its Node.js.
 */
function useEditor(opened, optionsOf = () => ({})) {
  let browser, red, editor;

  before(async function () {
    if (!findChromium()) skip(this, "Chromium is not on the PATH");
    browser = await launch();
    red = await new NodeRed().start({
      settings: { httpAdminRoot: "/red" },
      env: { RATE: "18", HEADING: "true" },
      home: process.env.NODE_RED_HOME,
      execPath: process.env.NODE_RED_NODE,
      ...optionsOf(),
    });
  });

  /** The tests of a suite share one page, unless one has failed or has left the editor. */
  const isReusable = () => editor && !editor.page.isClosed() && editor.page.url().split("#")[0] === red.url;

  afterEach(async function () {
    if (this.currentTest.isPassed() && isReusable()) await editor.replaceFlows([], () => red.deploy([]));
    else {
      await editor?.page.close();
      await red?.deploy([]);
    }
    assert.deepEqual(editor?.errors.splice(0) ?? [], []);
  });

  after(() => Promise.all([browser?.close(), red?.stop()]));

  async function open(flows) {
    async function deploy() {
      await red.deploy(flows);
      red.debug.length = 0;
    }
    if (isReusable()) await editor.replaceFlows(flows, deploy);
    else {
      await deploy();
      editor = await new Editor().open(browser, red.url);
    }
    opened({ red, editor, page: editor.page });
  }

  /** A sensor and its nodes that are in the editor but not deployed. */
  async function openUndeployed(sensor) {
    await open([]);
    await editor.page.evaluate((flows) => void RED.view.importNodes(flows), flowsOf(sensor));
  }

  return { open, openUndeployed, noSampling: () => until(() => acquisitionProcesses(red.child.pid).length === 0) };
}

module.exports = { flowsOf, TYPES, useEditor };
