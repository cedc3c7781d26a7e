const assert = require("node:assert/strict");
const { migrate } = require("../../../dist/lib/settings/migrations");
const { assertRefused, undeploy } = require("../../support/flow");

describe("the settings version", () => {
  const steps = [({ old, ...node }) => ({ ...node, renamed: old }), (node) => ({ ...node, renamed: 2 * node.renamed })];
  afterEach(undeploy);

  it("leads a node through each migration after its own version, which is 1 if it has none", () => {
    const saved = [{ old: 4 }, { settingsVersion: "2", renamed: 4 }, { settingsVersion: 3, renamed: 8 }];
    for (const node of saved) assert.deepEqual(migrate(node, steps), { settingsVersion: 3, renamed: 8 });
  });

  it("refuses a node or a sensor that a later release saved", async () => {
    const later = { settingsVersion: 99 };
    const text = /settingsVersion is "99".*Update/;
    await assertRefused({ interface: "simulator" }, { type: "measure", ...later }, "RM3100_SETTINGS", text);
    await assertRefused({ interface: "simulator", ...later }, { type: "measure" }, "RM3100_SETTINGS", text);
  });
});
