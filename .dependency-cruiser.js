// The import rules of docs/architecture.md. Imports of types count too.

/** What each folder of lib/ may import, besides itself and the files at the top of lib/. */
const BELOW = {
  chip: [],
  settings: [],
  state: [],
  simulator: ["chip"],
  recording: ["chip", "settings"],
  bus: ["chip", "settings", "simulator"],
  acquisition: ["chip", "simulator", "bus"],
  check: ["chip", "settings", "bus", "acquisition", "sensor"],
  sensor: ["chip", "settings", "bus", "acquisition", "recording"],
};
/** Any other folder is a feature. */
const BELOW_FEATURES = ["chip", "settings", "state", "recording", "sensor"];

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
        { path: ANY_FOLDER, pathNot: folders([name, ...below]) },
      ),
    ),
    forbid(
      "features-stand-apart",
      { path: ANY_FOLDER, pathNot: folders(Object.keys(BELOW)) },
      { path: ANY_FOLDER, pathNot: folders(["$1", ...BELOW_FEATURES]) },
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
