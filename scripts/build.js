// Compiles the runtime, and puts each node's editor page, strings and icon beside it, where Node-RED looks for them.
const { execFileSync } = require("node:child_process");
const fs = require("node:fs");
const path = require("node:path");
const esbuild = require("esbuild");
const { buildManual, helpOf } = require("./build-manual");

const root = path.join(__dirname, "..");
const read = (...parts) => fs.readFileSync(path.join(root, ...parts), "utf8");

/** A node is a folder of nodes/ that has a runtime of its own name. Node-RED loads only those that package.json lists. */
function findNodes() {
  const names = fs.readdirSync(path.join(root, "nodes"));
  const found = names.filter((name) => fs.existsSync(path.join(root, "nodes", name, `${name}.ts`)));
  const listed = require("../package.json")["node-red"].nodes;
  for (const name of found) {
    const [type, file] = [`rm3100-${name}`, `dist/nodes/${name}/${name}.js`];
    if (listed[type] !== file) throw new Error(`Add "${type}": "${file}" to node-red.nodes in package.json.`);
  }
  return found;
}

function bundle(entry, format, globalName) {
  const options = { absWorkingDir: root, entryPoints: [entry], bundle: true, write: false, target: "es2020" };
  return esbuild.buildSync({ ...options, format, globalName }).outputFiles[0].text;
}

function stringsOf(name) {
  const [common, own] = ["common", name].map((each) => JSON.parse(read("nodes", each, `locales/en-US/${each}.json`)));
  return { ...common, ...own, field: { ...common.field, ...own.field } };
}

function exportsOf(entry) {
  const module = {};
  new Function("module", bundle(entry, "cjs"))(module);
  return module.exports;
}

/** A value as source text, with every key and constant written out. Functions are referred to by their path. */
function spelledOut(value, path) {
  if (typeof value === "function") return path;
  if (typeof value !== "object") return JSON.stringify(value);
  return `{ ${Object.entries(value)
    .map(([key, each]) => `${key}: ${spelledOut(each, `${path}.${key}`)}`)
    .join(", ")} }`;
}

/** The Flow Library reads a node's registration without running it, so that must be a plain object. */
function scriptOf(name) {
  const entry = `nodes/${name}/editor/editor.ts`;
  const definition = spelledOut(exportsOf(entry).definition, "editor.definition");
  return `(() => {\n${bundle(entry, "iife", "editor")}RED.nodes.registerType("rm3100-${name}", ${definition});\n})();\n`;
}

function buildEditor(name) {
  const [from, to] = ["nodes", "dist/nodes"].map((folder) => path.join(root, folder, name));
  fs.cpSync(path.join(from, "locales"), path.join(to, "locales"), { recursive: true });
  fs.writeFileSync(path.join(to, `locales/en-US/${name}.html`), helpOf(name));
  const icon = `icons/rm3100-${name}.svg`;
  if (fs.existsSync(path.join(root, icon))) fs.cpSync(path.join(root, icon), path.join(to, icon));
  const strings = stringsOf(name);
  // Every node needs the config node, so its page carries the styles for all.
  const style = name === "config" ? `<style>\n${read("nodes/common/editor/style.css")}</style>\n` : "";
  const script = `<script type="text/javascript">\n${scriptOf(name)}</script>\n`;
  const form = `<script type="text/html" data-template-name="rm3100-${name}">\n${exportsOf(`nodes/${name}/editor/form.ts`).form(strings)}\n</script>\n`;
  fs.writeFileSync(path.join(to, `${name}.html`), style + script + form);
  fs.writeFileSync(path.join(to, `locales/en-US/${name}.json`), JSON.stringify(strings));
}

fs.rmSync(path.join(root, "dist"), { recursive: true, force: true });
execFileSync(process.execPath, [require.resolve("typescript/bin/tsc")], { cwd: root, stdio: "inherit" });
findNodes().forEach(buildEditor);
buildManual();
// It tells setup.js that the build is whole.
fs.writeFileSync(path.join(root, "dist/.built"), "");
