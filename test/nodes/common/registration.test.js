const assert = require("node:assert/strict");
const fs = require("node:fs");
const { Linter } = require("eslint");

/** The arguments of each call of registerType in a script, as syntax. */
function registrationsIn(script) {
  const found = [];
  const create = () => ({
    "CallExpression[callee.property.name='registerType']": (call) => found.push(call.arguments),
  });
  assert.deepEqual(
    new Linter().verify(
      script,
      { plugins: { own: { rules: { find: { create } } } }, rules: { "own/find": "error" } },
      { allowInlineConfig: false },
    ),
    [],
  );
  return found;
}

describe("a node's registration, as the Flow Library reads it", () => {
  for (const [type, file] of Object.entries(require("../../../package.json")["node-red"].nodes)) {
    it(`is a plain object for ${type}`, () => {
      const html = fs.readFileSync(require.resolve(`../../../${file}`).replace(/js$/, "html"), "utf8");
      const [[name, definition], ...others] = registrationsIn(
        /<script type="text\/javascript">([^]*?)<\/script>/.exec(html)[1],
      );
      const entries = Object.fromEntries(definition.properties.map(({ key, value }) => [key.name, value]));
      assert.deepEqual([name.value, others, entries.category.type], [type, [], "Literal"]);
      assert.ok(entries.defaults.properties.some(({ key }) => key.name === "settingsVersion"));
      if (type !== "rm3100-config") assert.equal(entries.icon.value, `${type}.svg`);
    });
  }
});
