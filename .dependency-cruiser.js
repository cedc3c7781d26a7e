// The import rules of docs/architecture.md. Imports of types count too.

/** What each folder of lib/ may import, besides itself, lib/signal and the files at the top of lib/. */
const BELOW = {
  signal: [],
  chip: [],
  settings: [],
  state: [],
  files: [],
  report: ["settings"],
  simulator: ["chip"],
  recording: ["chip", "settings", "files"],
  bus: ["chip", "settings", "simulator"],
  acquisition: ["chip", "simulator", "bus"],
  check: ["chip", "settings", "bus", "acquisition", "sensor"],
  sensor: ["chip", "settings", "bus", "acquisition", "recording", "files"],
};
/** Any other folder is a feature. */
const BELOW_FEATURES = ["signal", "chip", "settings", "state", "files", "recording", "sensor", "report"];

const folders = (names) => `^lib/(${names.join("|")})/`;
const forbid = (name, from, to) => ({ name, severity: "error", from, to });
const ANY_FOLDER = "^lib/([^/]+)/";

module.exports = {
  forbidden: [
    forbid("no-cycle", {}, { circular: true }),
    forbid("lib-knows-no-node-red", { path: "^lib/" }, { path: "^nodes/|node-red(/|$)" }),
    forbid("basics-stand-alone", { path: "^lib/(?!index)[^/]+$" }, { path: ANY_FOLDER }),
    ...Object.entries(BELOW).map(([name, below]) =>
      forbid(
        `${name}-imports-downwards`,
        { path: folders([name]) },
        { path: ANY_FOLDER, pathNot: folders([name, "signal", ...below]) },
      ),
    ),
    forbid(
      "features-stand-apart",
      { path: ANY_FOLDER, pathNot: folders(Object.keys(BELOW)) },
      { path: ANY_FOLDER, pathNot: folders(["$1", ...BELOW_FEATURES]) },
    ),
    forbid(
      "worker-stays-out-of-node-red",
      { path: "^lib/(sensor|acquisition/host)/|^nodes/" },
      { path: "^lib/acquisition/worker/" },
    ),
    forbid(
      "host-stays-out-of-the-worker",
      { path: "^lib/acquisition/(worker/|protocol)" },
      { path: "^lib/acquisition/host/" },
    ),
    forbid("nodes-stand-apart", { path: "^nodes/([^/]+)/" }, { path: "^nodes/", pathNot: "^nodes/($1|common)/" }),
    forbid(
      "registers-stay-in-the-driver",
      { pathNot: [folders(["chip", "simulator"]), "^lib/index"] },
      { path: "^lib/chip/registers" },
    ),
  ],
  options: { tsPreCompilationDeps: true, doNotFollow: { path: "node_modules" } },
};
