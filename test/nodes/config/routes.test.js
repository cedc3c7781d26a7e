const assert = require("node:assert/strict");
const { NodeRed } = require("../../support/node-red");
const { acquisitionProcesses, assertNear, until } = require("../../support/tools");
const { useDevices } = require("../../support/use-devices");

const PASSWORD = "only for this test";
const FLOWS = [
  { id: "page", type: "tab" },
  { id: "sensor", type: "rm3100-config", i2cAddress: "0x23" },
  { id: "m", type: "rm3100-measure", sensor: "sensor", z: "page", x: 1, y: 1, wires: [["out"]] },
  { id: "out", type: "debug", name: "out", z: "page", x: 1, y: 1, wires: [] },
];

describe("the editor's routes, under adminAuth and another httpAdminRoot", () => {
  const devices = useDevices();
  const tokens = {};
  let red;

  const call = (route, body = {}, user = "admin", method = "POST") =>
    red.request(`rm3100/${route}`, body, {
      method,
      headers: tokens[user] && { authorization: `Bearer ${tokens[user]}` },
    });
  const json = async (...args) => (await call(...args)).json();

  before(async () => {
    const bcrypt = require(require.resolve("bcryptjs", { paths: [require.resolve("@node-red/editor-api")] }));
    const users = Object.entries({ admin: "*", reader: "read" }).map(([username, permissions]) => ({
      username,
      permissions,
      password: bcrypt.hashSync(PASSWORD, 4),
    }));
    red = await new NodeRed().start({
      settings: {
        httpAdminRoot: "/admin/red",
        adminAuth: { type: "credentials", users, default: { permissions: "read" } },
      },
    });
    for (const { username, permissions } of users) {
      const login = {
        client_id: "node-red-admin",
        grant_type: "password",
        scope: permissions,
        username,
        password: PASSWORD,
      };
      tokens[username] = (await (await red.request("auth/token", login)).json()).access_token;
      assert.ok(tokens[username]);
    }
  });
  afterEach(() => red?.deploy([]));
  after(() => red?.stop());

  it("keep anonymous and read-only users from the hardware", async () => {
    for (const user of ["nobody", "reader"]) {
      for (const route of [
        "detect",
        "kept",
        "previews",
        "previews/1/update",
        "previews/1/selftest",
        "nodes/m/trigger",
      ]) {
        assert.equal((await call(route, { settings: {} }, user)).status, 401, `${user} on ${route}`);
      }
      for (const route of ["previews/1", "kept/sensor"])
        assert.equal((await call(route, {}, user, "DELETE")).status, 401);
    }
    assert.equal((await devices.set("0x20")).transfers, 0);
  });

  it("validate their input", async () => {
    const bad = [
      ["previews", {}],
      ["previews", { settings: { i2cBus: "../1" } }],
      ["previews", { settings: {}, fit: 4 }],
      ["detect", { settings: [] }],
    ];
    for (const [route, body] of bad) assert.equal((await json(route, body)).code, "RM3100_SETTINGS");
    await red.deploy(FLOWS);
    for (const route of ["previews/1/update", "nodes/out/trigger", "nodes/none/trigger"])
      assert.equal((await call(route)).status, 404);
  });

  it("detect sensors without writing to anything or disturbing a running one", async () => {
    await devices.set("0x23", { present: true });
    await red.deploy(FLOWS);
    await red.seen("out");
    const { i2c } = await json("detect", { settings: { i2cBus: 3 } });
    const found = Object.fromEntries(
      i2c.map(({ bus, devices, error }) => [
        bus,
        error?.split(":")[0] ?? devices.map(({ address, kind }) => `${address} ${kind}`),
      ]),
    );
    assert.deepEqual(found, { 1: ["32 rm3100", "35 running"], 2: "RM3100_PERMISSION", 3: ["32 other", "33 other"] });
    assert.deepEqual((await devices.set("0x20")).writes, []);
    assert.deepEqual(await devices.set("expander"), { ports: 0xf0 });
    assert.equal((await devices.set("0x23")).stoppedByAccess, 0);
  });

  for (const ending of ["its dialog closes", "its browser goes away"]) {
    it(`stop a preview when ${ending}`, async () => {
      const { id } = await json("previews", { settings: {} });
      assertNear(
        await until(async () => (await json(`previews/${id}/update`)).readings[0]),
        { x: 20, y: -5, z: 45 },
        0.007,
      );
      assert.equal((await json(`previews/${id}/selftest`)).ok, true);
      if (ending === "its dialog closes") await call(`previews/${id}`, {}, "admin", "DELETE");
      await until(() => acquisitionProcesses(red.child.pid).length === 0);
      assert.equal((await devices.set("0x20")).mode, "idle");
    });
  }

  it("show the flow's own simulator, unless the dialog has changed it", async () => {
    const settings = { id: "sensor", interface: "simulator", simScenario: "vehicle" };
    await red.deploy(FLOWS.map((node) => (node.id === "sensor" ? { ...node, ...settings } : node)));
    for (const simScenario of ["vehicle", "storm"]) {
      const { id } = await json("previews", { settings: { ...settings, simScenario } });
      assert.equal((await json(`previews/${id}/update`)).shared, simScenario === "vehicle");
      await call(`previews/${id}`, {}, "admin", "DELETE");
    }
    await red.deploy([]);
  });

  it("let a deploy take the chip from a preview", async () => {
    await devices.set("0x23", { present: true });
    const { id } = await json("previews", { settings: { i2cAddress: 35 } });
    await until(async () => (await json(`previews/${id}/update`)).readings[0]);
    red.debug.length = 0;
    await red.deploy(FLOWS);
    await red.seen("out");
    await until(async () => (await json(`previews/${id}/update`)).shared);
    await call(`previews/${id}`, {}, "admin", "DELETE");
  });
});
