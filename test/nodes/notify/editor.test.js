const assert = require("node:assert/strict");
const { Webhook } = require("../../support/services");
const { until } = require("../../support/tools");
const { flowsOf, useEditor } = require("../../support/use-editor");

describe("the dialogs of the nodes without a sensor, in a browser", function () {
  this.timeout(90_000);
  let red, editor, page;
  const { open } = useEditor((opened) => ({ red, editor, page } = opened));
  const phone = new Webhook();
  const added = (type, y) => ({ id: type, type: `rm3100-${type}`, z: "page", x: 700, y, wires: [] });
  const flows = [
    ...flowsOf({ interface: "simulator" }),
    added("notify", 100),
    added("report", 200),
    added("homeassistant", 300),
  ];
  before(() => phone.start());
  after(() => phone.stop());

  it("make up a topic, test it before a deploy, and keep it out of the flows", async () => {
    await open(flows);
    await editor.edit("notify");
    await editor.fill({ url: phone.origin });
    await editor.sees("#rm3100-subscribe", "names a server but no topic");
    await page.getByRole("button", { name: "Make up a topic" }).click();
    const topic = await page.innerText("#rm3100-subscribe .rm3100-value");
    assert.match(topic, /^[a-z2-9]{20}$/);
    await page.getByRole("button", { name: "Send a test" }).click();
    await editor.sees("#rm3100-answer", "delivered. The service answered: 200 OK");
    await editor.close();
    await editor.deploy();
    await editor.edit("notify");
    assert.ok(!(await page.content()).includes(topic) && !(await editor.field("url").inputValue()).includes(topic));
    await editor.fill({ hours: "0-24" });
    await editor.close();
    await editor.deploy();
    await until(async () => (await red.call("receive", "notify", { payload: "news" }), phone.posts[1]));
    assert.deepEqual(
      phone.posts.slice(0, 2).map(({ url }) => url),
      [`/${topic}`, `/${topic}`],
    );
    assert.ok(!(await (await fetch(`${red.url}flows`)).text()).includes(topic));
  });

  it("test and show a saved address, and drop the result once it is changed", async () => {
    const url = `${phone.origin}/saved`;
    await open(flows);
    await red.deploy(flows.map((node) => (node.id === "notify" ? { ...node, credentials: { url } } : node)));
    await editor.edit("notify");
    await page.getByRole("button", { name: "Send a test" }).click();
    await editor.sees("#rm3100-answer", "The test was delivered");
    assert.equal(phone.posts.at(-1).url, "/saved");
    await page.getByRole("button", { name: "Show the address" }).click();
    await editor.sees("#rm3100-subscribe", "saved");
    await editor.fill({ url: `${url} too` });
    await editor.sees("#rm3100-subscribe", "has only letters");
    assert.equal(await page.innerText("#rm3100-answer"), "");
    await editor.close();
  });

  it("choose a source, which a copy follows", async () => {
    await open(flows);
    await editor.edit("report");
    await page.selectOption("#node-input-source", "geomag");
    assert.equal(await editor.field("kind").isVisible(), false);
    await editor.close();
    await editor.edit("homeassistant");
    await page.selectOption("#node-input-source", "meter");
    await page.selectOption("#node-input-medium", "gas");
    await editor.close();
    const originals = [await editor.node("meter"), await editor.node("homeassistant")];
    assert.deepEqual(
      [(await editor.node("report")).source, originals[1].broker || "", await editor.isValid("homeassistant")],
      ["geomag", "", true],
    );
    await page.evaluate((nodes) => void RED.view.importNodes(nodes, { generateIds: true }), originals);
    const copyOf = async (id) => (await editor.nodes()).find((node) => node.type === `rm3100-${id}` && node.id !== id);
    assert.equal((await copyOf("homeassistant")).source, (await copyOf("meter")).id);
  });
});
