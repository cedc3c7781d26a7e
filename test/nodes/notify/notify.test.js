const assert = require("node:assert/strict");
const fs = require("node:fs");
const path = require("node:path");
const { flowsOf, NodeRed } = require("../../support/node-red");
const { Webhook } = require("../../support/services");
const { sleep, until } = require("../../support/tools");

const SECRET = "hush-7f3a";

describe("rm3100-notify, in a whole Node-RED", () => {
  const phone = new Webhook();
  let red;

  function flows(nodes, credentials = {}) {
    const all = flowsOf(
      { interface: "simulator", simScenario: "meter" },
      {
        ...nodes,
        n: { type: "notify", faultAfter: 0, credentials: { url: `${phone.origin}/${SECRET}`, ...credentials } },
      },
    );
    return all.map((node) => (node.id in nodes ? { ...node, wires: node.wires.map((wire) => [...wire, "n"]) } : node));
  }

  before(async () => {
    await phone.start();
    red = await new NodeRed().start();
  });
  beforeEach(async () => {
    await red.deploy([]);
    phone.posts.length = red.debug.length = 0;
    phone.answer = () => 200;
    phone.body = "{}";
  });
  after(() => Promise.all([red.stop(), phone.stop()]));

  it("delivers with a token and a title in any script, and sends the same from its output", async () => {
    await red.deploy(flows({}, { token: "tk_1" }));
    await red.call("receive", "n", { topic: "Ворота", payload: "Привет" });
    const { headers, body, url } = await until(() => phone.posts[0]);
    assert.deepEqual([url, body, headers.authorization], [`/${SECRET}`, "Привет", "Bearer tk_1"]);
    assert.equal(Buffer.from(/^=\?UTF-8\?B\?(.*)\?=$/.exec(headers.title)[1], "base64").toString(), "Ворота");
    const { topic, payload, priority } = await red.seen("n");
    assert.deepEqual([topic, payload, priority], ["Ворота", "Привет", 0]);
  });

  it("delivers a leak once and at high priority, through an outage and a power cut, and keeps its address secret", async () => {
    phone.answer = () => 503;
    await red.deploy(flows({ w: { type: "meter", name: "Water", leakAfter: 1 } }));
    const { error } = await red.seen("errors");
    assert.match(error.message, /RM3100_DELIVERY.*503/);
    await red.seen("status", ({ status }) => status.text === "not delivered (1)");
    await sleep(300);
    const texts = [
      red.log,
      JSON.stringify(red.debug),
      ...["flows.json", "rm3100-state.json"].map((name) => fs.readFileSync(path.join(red.userDir, name))),
    ];
    assert.ok(!texts.join().includes(SECRET));
    await red.powerCut(() => (phone.answer = () => 200));
    await until(() => phone.posts.some(({ body }) => /has stopped/.test(body)), 40_000);
    assert.deepEqual(
      phone.posts.slice(0, 2).map(({ headers }) => headers.priority),
      ["high", "low"],
    );
    assert.match(phone.posts[0].body, /^Water: possible leak.*\(Simulated data\.\)$/);
  }).timeout(60_000);

  it("tells of a detector that cannot start, and of its repair", async () => {
    await red.deploy(flows({ a: { type: "alarm", name: "Gate", zHigh: "much" } }));
    await until(() => phone.posts.some(({ body }) => /^Gate: it is not running/.test(body)));
    await red.deploy(flows({ a: { type: "alarm", name: "Gate", zHigh: 500 } }));
    await until(() => phone.posts.some(({ body }) => /^Gate: the sensor works again/.test(body)));
  });

  describe("with a leak that stands", () => {
    const meter = { type: "meter", name: "Water", maxVolume: 0.5, latch: true };
    const bodies = () => phone.posts.map(({ body }) => body);
    const changed = (all, id, changes) => all.map((node) => (node.id === id ? { ...node, ...changes } : node));
    /** Each test has a meter of its own, with its events wired to this node. */
    const withMeter = (id, to) => changed(flows({ [id]: meter }), id, { wires: [[], [`to-${id}`, to], []] });
    const leakOf = (id) => red.seen(id, ({ meter }) => meter.event === "leak");
    async function assertEnds(id) {
      // Otherwise the simulated flow would be a new leak at once.
      await red.call("receive", id, { command: "snooze", duration: 600 });
      await red.call("receive", id, { command: "reset" });
      await until(() => bodies().some((body) => /has been reset/.test(body)));
      assert.match(bodies().slice(0, 2).join("\n"), /^Water: possible leak.*\nWater: the leak alert has been reset/);
    }
    // A deleted meter's state would pass to the next test's.
    beforeEach(() => (meter.unit = `u${Number(meter.unit?.slice(1) ?? 0) + 1}`));

    it("sends it at priority 5 once the node is enabled, through a junction, and then its end", async () => {
      const all = [...withMeter("w1", "j"), { id: "j", type: "junction", z: "page", x: 1, y: 1, wires: [["n"]] }];
      await red.deploy(changed(all, "n", { d: true }));
      await leakOf("w1");
      await red.deploy(all, "nodes");
      assert.equal((await until(() => phone.posts[0])).headers.priority, "5");
      await assertEnds("w1");
    });

    it("sends its end, and not the leak again, after the node is moved into a subflow", async () => {
      const all = withMeter("w2", "n");
      await red.deploy(all);
      await until(() => phone.posts[0]);
      const moved = changed(changed(all, "n", { z: "sub", wires: [[]] }), "w2", { wires: [[], ["instance"], []] });
      const subflow = { id: "sub", type: "subflow", name: "Phone", in: [{ wires: [{ id: "n" }] }], out: [] };
      await red.deploy(
        [...moved, subflow, { id: "instance", type: "subflow:sub", z: "page", x: 1, y: 1, wires: [] }],
        "nodes",
      );
      await sleep(1500);
      await assertEnds("w2");
    });

    it("sends it once the node is given an address", async () => {
      const all = withMeter("w3", "n");
      await red.deploy(changed(all, "n", { credentials: { url: "" } }));
      await red.seen("n");
      await red.deploy(all, "nodes");
      await until(() => phone.posts[0]);
      await assertEnds("w3");
    });

    it("does not send it past a Switch that stops it", async () => {
      const rules = [{ t: "eq", v: "flow", vt: "str" }];
      const filter = {
        id: "s",
        type: "switch",
        z: "page",
        x: 1,
        y: 1,
        property: "meter.reason",
        rules,
        wires: [["n"]],
      };
      await red.deploy([...withMeter("w4", "s"), filter]);
      await leakOf("w4");
      await sleep(1500);
      assert.deepEqual(bodies(), []);
    });
  });

  it("tells of a disk that cannot be written, and of its repair", async () => {
    await red.deploy(flows({ a: { type: "alarm", name: "Gate", zHigh: 500 } }));
    const folder = `${red.userDir}-away`;
    fs.renameSync(red.userDir, folder);
    try {
      await red.call("receive", "a", { command: "configure", settings: { zHigh: 1 } });
      await until(() => phone.posts.some(({ body }) => /^Gate: Node-RED cannot write to its disk/.test(body)));
    } finally {
      fs.renameSync(folder, red.userDir);
    }
    await until(() => phone.posts.some(({ body }) => /can write to its disk again/.test(body)));
  });

  it("says so if it has neither an address nor a wire", async () => {
    await red.deploy(flows({}, { url: "" }).map((node) => (node.id === "n" ? { ...node, wires: [[]] } : node)));
    await red.call("receive", "n", { payload: "news" });
    await red.seen("status", ({ status }) => status.text === "no address or wire");
  });

  it("does not give its address to someone who may only read the flows", async () => {
    await red.deploy(flows({}));
    const credentials = await (await fetch(`${red.url}credentials/rm3100-notify/n`)).json();
    assert.deepEqual(credentials, { has_url: true, has_token: credentials.has_token });
  });

  it("does not take a login page for a delivery", async () => {
    phone.body = "<html><form>Sign in</form></html>";
    const answer = await (await red.request("rm3100/notify/new/test", { url: `${phone.origin}/${SECRET}` })).json();
    assert.deepEqual([answer.isDelivered, answer.text], [false, "200 OK, with a web page"]);
  });

  it("refuses an address that is none, without repeating it", async () => {
    await red.deploy(flows({}, { url: `ftp://${SECRET}` }));
    assert.match((await red.seen("errors")).error.message, /^RM3100_SETTINGS: url must be(?!.*hush)/);
  });

  it("does not take a redirect for a delivery", async () => {
    phone.answer = (response) => response.setHeader("location", "/") && 302;
    const answer = await (await red.request("rm3100/notify/new/test", { url: `${phone.origin}/${SECRET}` })).json();
    assert.deepEqual([answer.isDelivered, answer.text], [false, "302 Found"]);
  });
});
