const assert = require("node:assert/strict");
const fs = require("node:fs");
const path = require("node:path");

const ROOT = path.join(__dirname, "..");
const MANUAL = path.join(ROOT, "resources/manual");

describe("the installed manual", () => {
  it("has the target of every link and picture", () => {
    const pages = fs.readdirSync(MANUAL, { recursive: true }).filter((file) => file.endsWith(".html"));
    assert.ok(pages.length > 20);
    const broken = pages.flatMap((page) => {
      const from = path.join(MANUAL, page);
      return [...fs.readFileSync(from, "utf8").matchAll(/(?:href|src)="([^":#]*)(?:#([^"]*))?"/g)]
        .filter(([, link, anchor]) => {
          const target = link ? path.join(path.dirname(from), link) : from;
          return !fs.existsSync(target) || (anchor && !fs.readFileSync(target, "utf8").includes(`id="${anchor}"`));
        })
        .map(([link]) => `${page}: ${link}`);
    });
    assert.deepEqual(broken, []);
  });

  it("is reached from the References in each node's help", () => {
    for (const type of Object.keys(require("../package.json")["node-red"].nodes)) {
      const name = type.replace("rm3100-", "");
      const help = fs.readFileSync(path.join(ROOT, `dist/nodes/${name}/locales/en-US/${name}.html`), "utf8");
      const links = [...help.split("<h3>References</h3>")[1].matchAll(/rm3100\/manual\/([^"]*)/g)];
      assert.equal(links[0][1], `docs/nodes/${name}.html`);
      for (const [, link] of links) assert.ok(fs.existsSync(path.join(MANUAL, link)), link);
    }
  });
});
