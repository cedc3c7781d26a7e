const assert = require("node:assert/strict");
const fs = require("node:fs");
const path = require("node:path");

const ROOT = path.join(__dirname, "../../..");
const SCHEMAS = {
  config: require("../../../dist/lib/sensor/settings").sensorSchema,
  measure: require("../../../dist/lib/measure/settings").measureSchema,
  alarm: require("../../../dist/lib/alarm/settings").alarmSchema,
  meter: require("../../../dist/lib/meter/settings").meterSchema,
  geomag: require("../../../dist/lib/geomag/settings").geomagSchema,
  input: require("../../../dist/lib/input/settings").inputSchema,
  record: require("../../../dist/lib/recorder/settings").recordSchema,
  notify: require("../../../dist/lib/notify/settings").notifySchema,
  report: require("../../../dist/lib/report/settings").reportSchema,
  homeassistant: require("../../../dist/lib/home-assistant/settings").homeAssistantSchema,
  valve: require("../../../dist/lib/valve/settings").valveSchema,
  calibrate: require("../../../dist/lib/calibration/settings").calibrateSchema,
  selftest: require("../../../dist/lib/selftest/settings").selfTestSchema,
};

const read = (file) => fs.readFileSync(path.join(ROOT, file), "utf8");
const stringsOf = (node) => JSON.parse(read(`dist/nodes/${node}/locales/en-US/${node}.json`));

// Errors and the manual name a setting by its property, so its label must be those same words.
describe("names", () => {
  it("are checked for every node", () => {
    const types = Object.keys(require("../../../package.json")["node-red"].nodes);
    assert.deepEqual(Object.keys(SCHEMAS).sort(), types.map((type) => type.replace("rm3100-", "")).sort());
  });

  it("of nodes start their palette label, and are in their label on the canvas", () => {
    for (const node of Object.keys(SCHEMAS).filter((each) => each !== "config")) {
      const { palette, label } = stringsOf(node);
      assert.equal(palette.split(" ")[0].replace("-", ""), node);
      for (const text of typeof label === "string" ? [label] : Object.values(label))
        assert.ok(text.replace(/[- ]/g, "").toLowerCase().includes(node), text);
    }
  });

  it("of settings in the dialogs spell out their properties", () => {
    const others = Object.entries(SCHEMAS).flatMap(([node, { fields }]) =>
      Object.keys(fields).filter((property) => {
        const { label, name = label } = stringsOf(node).field[property];
        // The dialog shows these only under their interface.
        const words = property.replace(/^(sim|replay)/, "").split(/(?=[A-Z])/);
        return !words.every((word) => name.toLowerCase().includes(word.toLowerCase()));
      }),
    );
    assert.deepEqual(others, []);
  });

  it("of settings are on their node's page of the manual", () => {
    // One row of a table serves all axes.
    const forX = (property) => property.replace(/^(y|z|magnitude)(?=[A-Z])/, "x").replace(/[YZ]$/, "X");
    const missing = Object.entries(SCHEMAS).flatMap(([node, { fields }]) => {
      const pages = [`nodes/${node}`, "README", ...(node === "config" ? ["guides/recordings"] : [])];
      const text = pages.map((page) => read(`docs/${page}.md`)).join();
      return Object.keys(fields).filter((property) => !text.includes(`\`${forX(property)}\``));
    });
    assert.deepEqual(missing, []);
  });

  it("that the help and the manual give in bold are in the editor or an example", () => {
    const nodes = Object.keys(SCHEMAS);
    const examples = fs.readdirSync(path.join(ROOT, "examples")).map((file) => file + read(`examples/${file}`));
    const known = [...nodes.map((node) => JSON.stringify(stringsOf(node))), ...examples, "Update Done"].join();
    const guides = fs.readdirSync(path.join(ROOT, "docs/guides")).map((file) => `docs/guides/${file}`);
    const files = [
      ...nodes.map((node) => `dist/nodes/${node}/locales/en-US/${node}.html`),
      "docs/getting-started.md",
      ...guides,
    ];
    const unknown = files.flatMap((file) =>
      [...read(file).matchAll(/<b>([A-Z][^<]*)<\/b>|(?<=[a-z,→]\s)\*\*([A-Z][^*]*)\*\*/g)]
        .map(([, inHelp, inManual]) => (inHelp ?? inManual).replace(/\s+/g, " "))
        .filter((name) => !known.includes(name)),
    );
    assert.deepEqual(unknown, []);
  });
});
