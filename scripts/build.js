// Compiles the runtime, and puts each node's editor page, strings and icon beside it, where Node-RED looks for them.
const { execFileSync } = require("node:child_process");
const fs = require("node:fs");
const path = require("node:path");
const esbuild = require("esbuild");

const root = path.join(__dirname, "..");
const read = (...parts) => fs.readFileSync(path.join(root, ...parts), "utf8");

function write(file, text) {
  fs.mkdirSync(path.dirname(file), { recursive: true });
  fs.writeFileSync(file, text);
}

function bundle(entry, format) {
  const options = { absWorkingDir: root, entryPoints: [entry], bundle: true, write: false, target: "es2020", format };
  return esbuild.buildSync(options).outputFiles[0].text;
}

function stringsOf(name) {
  const [common, own] = ["common", name].map((file) => JSON.parse(read("locales/en-US", `${file}.json`)));
  return { ...common, ...own, field: { ...common.field, ...own.field } };
}

function formOf(name, strings) {
  const module = {};
  new Function("module", bundle(`nodes/${name}/editor/form.ts`, "cjs"))(module);
  return module.exports.form(strings);
}

function buildEditor(type, runtimeFile) {
  const { dir, name } = path.parse(path.join(root, runtimeFile));
  const strings = stringsOf(name);
  // Every node needs the config node, so its page carries the styles for all.
  const style = name === "config" ? `<style>\n${read("nodes/common/editor/style.css")}</style>\n` : "";
  const script = `<script type="text/javascript">\n${bundle(`nodes/${name}/editor/editor.ts`, "iife")}</script>\n`;
  const form = `<script type="text/html" data-template-name="${type}">\n${formOf(name, strings)}\n</script>\n`;
  write(path.join(dir, `${name}.html`), style + script + form);
  write(path.join(dir, "locales/en-US", `${name}.json`), JSON.stringify(strings));
  write(path.join(dir, "locales/en-US", `${name}.html`), read("locales/en-US", `${name}.html`));
  if (name !== "config") write(path.join(dir, "icons", `${type}.svg`), read("icons", `${type}.svg`));
}

fs.rmSync(path.join(root, "dist"), { recursive: true, force: true });
execFileSync(process.execPath, [require.resolve("typescript/bin/tsc")], { cwd: root, stdio: "inherit" });
for (const [type, file] of Object.entries(require("../package.json")["node-red"].nodes)) buildEditor(type, file);
