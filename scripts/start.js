// Runs Node-RED on this machine only, with the dashboard and its examples as its first flows. Edits are kept in .demo.
const fs = require("node:fs");
const path = require("node:path");
const { demoFlows } = require("./example-flows");
const { linkPackages } = require("./user-folder");

const port = Number(process.env.PORT || 1880);
if (!Number.isInteger(port) || port < 1 || port > 65535) {
  console.error("PORT must be a number from 1 to 65535. Correct it, or unset it to use 1880.");
  process.exit(1);
}

const userDir = path.join(__dirname, "../.demo");
const flowFile = path.join(userDir, "flows.json");
linkPackages(userDir, ["@flowfuse/node-red-dashboard"]);
if (!fs.existsSync(flowFile)) fs.writeFileSync(flowFile, JSON.stringify(demoFlows()));

const settings = path.join(__dirname, "demo-settings.js");
process.argv.splice(2, Infinity, "--userDir", userDir, "--settings", settings, "--port", String(port), flowFile);
require("node-red").events.once("flows:started", () => {
  console.log(`\n  Editor:    http://127.0.0.1:${port}/\n  Dashboard: http://127.0.0.1:${port}/dashboard/rm3100\n`);
});
require("node-red/red.js");
