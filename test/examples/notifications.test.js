const assert = require("node:assert/strict");
const { once } = require("node:events");
const http = require("node:http");
const { example } = require("../support/examples");
const { NodeRed } = require("../support/node-red");
const { until } = require("../support/tools");

const named = (flows, name) => flows.find((node) => node.name === name && node.z);

describe("the notifications of the three main examples", () => {
  const posts = [];
  const kpRows = [6.33, 0].map((estimated_kp, row) => ({
    time_tag: new Date(Date.now() + (row - 2) * 60_000).toISOString().slice(0, 19),
    kp_index: Math.round(estimated_kp),
    estimated_kp,
  }));
  const server = http.createServer((request, response) => {
    if (request.method === "GET") return response.end(JSON.stringify(kpRows));
    request.setEncoding("utf8").on("data", (body) => posts.push(body));
    request.on("end", () => response.end());
  });
  let red, url;

  async function start(name, change = () => {}) {
    const flows = example(name, { "mqtt-broker": { autoConnect: false }, "rm3100-config": { simScenario: "earth" } });
    named(flows, "Your webhook address").rules[0].to = url;
    const faults = named(flows, "Lasting faults");
    faults.func = faults.func.replace("LASTING_SECONDS = 30", "LASTING_SECONDS = 1");
    change(flows);
    posts.length = 0;
    await red.deploy(flows);
    return (node, msg) => red.call("receive", named(flows, node).id, msg);
  }

  before(async () => {
    await once(server.listen(0, "127.0.0.1"), "listening");
    url = `http://127.0.0.1:${server.address().port}/`;
    red = await new NodeRed().start();
  });
  after(async () => {
    await red?.stop();
    server.close();
  });

  for (const [name, key] of [
    ["Driveway alert", "alarm"],
    ["Water meter", "meter"],
    ["Aurora watch", "geomag"],
  ]) {
    it(`${name} posts a fault only if it lasts`, async () => {
      const send = await start(name);
      for (const state of ["fault", "recovered", "fault", "recovered", "fault"])
        await send("Lasting faults", { [key]: { state, code: "RM3100_NO_DEVICE" } });
      await until(() => posts.length > 0);
      await send("Lasting faults", { [key]: { state: "recovered" } });
      await until(() => posts.length > 1);
      assert.match(
        posts.join("\n"),
        /^[^\n]*: the sensor has stopped working[^\n]*\n[^\n]*: the sensor works again\.$/,
      );
    });
  }

  it("use the same functions, which each example must carry itself", () => {
    for (const name of ["Daily limit", "Prepare the post", "Delivered?"]) {
      const copies = ["Driveway alert", "Water meter", "Aurora watch"].map((each) =>
        named(example(each), name).func.replace(/Title: "[^"]*"/, ""),
      );
      assert.equal(new Set(copies).size, 1, name);
    }
  });

  it("post nothing to the sample address, and say so", async () => {
    const send = await start("Driveway alert", (flows) => {
      named(flows, "Your webhook address").rules[0].to = `${url}your-secret-topic`;
    });
    await send("Send a test");
    await red.seen("Problem", ({ error }) => /Nothing was posted/.test(error.message));
    assert.deepEqual(posts, []);
  });

  it("keep the alerts' allowance apart from that of faults", async () => {
    const send = await start("Driveway alert");
    for (let count = 0; count < 25; count++) await send("Daily limit", { kind: "fault", payload: "fault" });
    await red.seen("Problem", ({ error }) => /after 20 such messages/.test(error.message));
    await send("Daily limit", { payload: "car" });
    await until(() => posts.includes("car"));
  });

  it("Aurora watch reads NOAA's feed once it is enabled, and holds back what Kp refutes", async () => {
    assert.equal(named(example("Aurora watch"), "NOAA's Kp").d, true);
    const send = await start("Aurora watch", (flows) => {
      Object.assign(named(flows, "NOAA's Kp"), { d: false, url });
      named(flows, "To reference").wires[0].push(named(flows, "Activity").id);
    });
    const { payload } = await red.seen("Activity", ({ command }) => command === "reference");
    assert.deepEqual(payload, { kp: 6.33, timestamp: Date.parse(`${kpRows[1].time_tag}Z`) });
    for (const confirmed of [false, null, true])
      await send("Not refuted", { payload: { level: "amber", confirmed, text: String(confirmed) } });
    await until(() => posts.length > 1);
    assert.deepEqual(posts.sort(), ["null", "true"]);
  });
});
