// npm run test:install. It needs the npm registry, so it is not part of npm test.
const assert = require("node:assert/strict");
const { execFileSync } = require("node:child_process");
const fs = require("node:fs");
const path = require("node:path");
const { pathToFileURL } = require("node:url");
const { example, EXAMPLES } = require("../support/examples");
const { NodeRed } = require("../support/node-red");
const { EARTH } = require("../support/recordings");
const { assertNear, tempFolder } = require("../support/tools");
const { useDevices } = require("../support/use-devices");

const NODE_PACKAGE = `node-linux-${process.arch}`;

function install(args, env) {
  const cwd = tempFolder();
  fs.writeFileSync(path.join(cwd, "package.json"), "{}");
  execFileSync("npm", ["install", "--no-audit", "--no-fund", ...args], { cwd, env: { ...process.env, ...env } });
  return cwd;
}

describe("the packed package", function () {
  this.timeout(600_000);
  const devices = useDevices();
  let tarball, red;

  const readFrom = (sensor) => red.deploy(example("First reading", { "rm3100-config": sensor }));

  before(() => {
    const folder = tempFolder();
    execFileSync("npm", ["pack", "--silent", "--pack-destination", folder], { cwd: path.join(__dirname, "../..") });
    tarball = path.join(folder, fs.readdirSync(folder)[0]);
  });
  afterEach(() => red?.stop());

  it("installs with --engine-strict into Node-RED 5 on a newer Node, and reads through the real addons", async () => {
    const modules = path.join(
      install([`${NODE_PACKAGE}@${process.env.NODE_MAJOR ?? 22}`, "node-red@5"]),
      "node_modules",
    );
    const nodeFolder = path.join(modules, NODE_PACKAGE);
    const env = { PATH: `${nodeFolder}/bin:${process.env.PATH}`, npm_config_nodedir: nodeFolder };
    const userDir = install(["--engine-strict", tarball], env);
    red = await new NodeRed().start({
      userDir,
      home: path.join(modules, "node-red"),
      execPath: `${nodeFolder}/bin/node`,
    });
    for (const sensor of [{ interface: "i2c", drdyLine: 17 }, { interface: "spi" }]) {
      await readFrom(sensor);
      assertNear((await red.seen("Field", ({ rm3100 }) => rm3100.source === sensor.interface)).payload, EARTH, 0.007);
    }
    assert.match(red.log, /Node-RED version: v5/);
    assert.doesNotMatch(red.log, /\[(warn|error)\] \[rm3100/);
  });

  it("installs from a git URL into Node-RED 4, and serves each node's page of the manual", async () => {
    const url = `git+${pathToFileURL(path.join(__dirname, "../.."))}`;
    red = await new NodeRed().start({ userDir: install([url]) });
    await readFrom({});
    assertNear((await red.seen("Field")).payload, EARTH, 0.1);
    const page = await fetch(`${red.url}resources/node-red-contrib-rm3100/manual/docs/nodes/alarm.html`);
    assert.match(await page.text(), /<h1 id="rm3100-alarm">/);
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
