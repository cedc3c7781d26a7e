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
