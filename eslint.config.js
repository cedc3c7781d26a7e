const js = require("@eslint/js");
const { defineConfig } = require("eslint/config");
const globals = require("globals");
const typescript = require("typescript-eslint");

/** Idioms that save a line and cost the reader time. */
const SQUEEZED = [
  {
    selector: ":not(ExpressionStatement, ForStatement) > AssignmentExpression",
    message: "Give the assignment a statement of its own.",
  },
  {
    selector: "VariableDeclarator[id.type=ArrayPattern][init.type=ArrayExpression]",
    message: "Declare each value by itself.",
  },
  {
    selector: "AssignmentExpression[left.type=ArrayPattern][right.type=ArrayExpression]",
    message: "Assign each value by itself.",
  },
  { selector: "ReturnStatement > UnaryExpression[operator=void]", message: "Return in a statement of its own." },
];

module.exports = defineConfig(
  { ignores: ["dist", "resources", ".demo", ".cache", "**/*.d.ts"] },
  js.configs.recommended,
  { files: ["**/*.js"], languageOptions: { sourceType: "commonjs", globals: globals.node } },
  { rules: { complexity: ["error", 15] } },
  { files: ["test/**/*.js"], languageOptions: { globals: globals.mocha } },
  {
    files: ["test/**/*editor*.js", "test/examples/dashboards.test.js"],
    languageOptions: { globals: { ...globals.browser, RED: "readonly", $: "readonly" } },
  },
  {
    files: ["{lib,nodes}/**/*.ts"],
    extends: [typescript.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { project: ["tsconfig.json", "tsconfig.editor.json"] } },
    rules: {
      "@typescript-eslint/explicit-function-return-type": ["error", { allowExpressions: true }],
      "no-restricted-syntax": ["error", ...SQUEEZED],
    },
  },
);
