// npm run test:install. It needs the npm registry, so it is not part of npm test.
const assert = require("node:assert/strict");
const { execFileSync } = require("node:child_process");
const fs = require("node:fs");
const path = require("node:path");
const { pathToFileURL } = require("node:url");
const { example, EXAMPLES } = require("../support/examples");
const { addHomeAssistantTests } = require("../support/home-assistant");
const { NodeRed } = require("../support/node-red");
const { EARTH } = require("../support/recordings");
const { assertNear, tempFolder } = require("../support/tools");
const { useDevices } = require("../support/use-devices");
const { addWalks } = require("../support/walks");

const ROOT = path.join(__dirname, "../..");
const NODE_PACKAGE = `node-linux-${process.arch}`;

function install(args, env) {
  const cwd = tempFolder();
  fs.writeFileSync(path.join(cwd, "package.json"), "{}");
  execFileSync("npm", ["install", "--no-audit", "--no-fund", ...args], { cwd, env: { ...process.env, ...env } });
  return cwd;
}

/** Node-RED 5 needs a newer Node.js, and addons that are built for it. */
function installNodeRed5() {
  const modules = path.join(install([`${NODE_PACKAGE}@${process.env.NODE_MAJOR ?? 22}`, "node-red@5"]), "node_modules");
  const nodeFolder = path.join(modules, NODE_PACKAGE);
  return {
    options: { home: path.join(modules, "node-red"), execPath: `${nodeFolder}/bin/node` },
    env: { PATH: `${nodeFolder}/bin:${process.env.PATH}`, npm_config_nodedir: nodeFolder },
  };
}

describe("the installed package", function () {
  this.timeout(600_000);
  const devices = useDevices();
  const nodeReds = { 4: { options: {}, env: {} }, 5: undefined };
  const sources = { "a packed file": undefined, "a git URL": `git+${pathToFileURL(ROOT)}` };
  let tarball, red;

  const readFrom = (sensor) => red.deploy(example("First reading", { "rm3100-config": sensor }));
  const installInto = (version, source) => ({
    ...nodeReds[version].options,
    userDir: install(["--engine-strict", source], nodeReds[version].env),
  });

  before(() => {
    const folder = tempFolder();
    execFileSync("npm", ["pack", "--silent", "--pack-destination", folder], { cwd: ROOT });
    tarball = path.join(folder, fs.readdirSync(folder)[0]);
    sources["a packed file"] = tarball;
    nodeReds[5] = installNodeRed5();
  });
  afterEach(() => red?.stop());

  for (const version of Object.keys(nodeReds)) {
    for (const source of Object.keys(sources)) {
      it(`from ${source}, in Node-RED ${version}, reads through the real addons and serves its manual`, async () => {
        red = await new NodeRed().start(installInto(version, sources[source]));
        for (const sensor of [{ interface: "i2c", drdyLine: 17 }, { interface: "spi" }]) {
          await readFrom(sensor);
          const { payload } = await red.seen("Field", ({ rm3100 }) => rm3100.source === sensor.interface);
          assertNear(payload, EARTH, 0.007);
        }
        const page = await fetch(`${red.url}resources/node-red-contrib-rm3100/manual/docs/nodes/alarm.html`);
        assert.match(await page.text(), /<h1 id="rm3100-alarm">/);
        assert.match(red.log, new RegExp(`Node-RED version: v${version}`));
        assert.doesNotMatch(red.log, /\[(warn|error)\] \[rm3100/);
      });
    }
  }

  describe("in Node-RED 5, where a new user", () => {
    addWalks(devices, () => installInto(5, tarball));
  });

  describe("in Node-RED 5, where the Home Assistant node", () => {
    addHomeAssistantTests(devices, () => installInto(5, tarball));
  });

  it("reads through the USB adapter where nothing can be compiled", async () => {
    red = await new NodeRed().start({ userDir: install(["--engine-strict", "--ignore-scripts", tarball]) });
    const usbPort = path.join(tempFolder(), "tty");
    await devices.set("usb", { port: usbPort });
    await readFrom({ interface: "usb", usbPort });
    assertNear((await red.seen("Field")).payload, EARTH, 0.007);
  });

  it("works on the simulator without its optional addons, and says what hardware needs", async () => {
    const userDir = install(["--engine-strict", "--omit=optional", tarball]);
    red = await new NodeRed().start({ userDir });
    await readFrom({});
    assertNear((await red.seen("Field")).payload, EARTH, 0.1);
    await readFrom({ interface: "i2c" });
    assert.match((await red.seen("Problem")).error.message, /RM3100_NO_DRIVER.*npm install i2c-bus/);
    const check = path.join(userDir, "node_modules/.bin/rm3100-check");
    assert.equal(JSON.parse(String(execFileSync(check, ["--simulator", "--json"], { stdio: "pipe" }))).ok, true);
    const offered = await fetch(`${red.url}library/examples/flows/node-red-contrib-rm3100`);
    assert.equal((await offered.json()).length, EXAMPLES.length);
  });
});
