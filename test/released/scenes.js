// What the guard plays. record.js runs it on a release, and released.test.js on today's code.
const fs = require("node:fs");
const path = require("node:path");
const { deploy, replay } = require("../support/flow");
const { recording, series, turning } = require("../support/recordings");
const { tempFolder, until } = require("../support/tools");

const fixture = (...parts) => path.join(__dirname, "fixtures", ...parts);
const readFixture = (...parts) => JSON.parse(fs.readFileSync(fixture(...parts), "utf8"));
const FLOW_FILES = [...fs.readdirSync(fixture("examples")).map((file) => `examples/${file}`), "every-property.json"];

/** A quiet field that a car passes at 5 s and at 12 s. */
function road() {
  const car = (seconds) => 8 / (1 + seconds ** 2) ** 2.5;
  const fields = series(180, (n) => car(n / 10 - 5) + car(n / 10 - 12)).map((size) => [20 + size, -5, 45 + size]);
  return recording(fields, { stepMs: 100 });
}

/** So many minutes of a storm that sets in after 10, from the minute `from`. */
function storm(minutes = 24, from = 0) {
  const fields = series(minutes + from, (n) => (n < from ? null : [20 - 0.03 * Math.max(0, n - 10), -5, 45]));
  return recording(fields, { stepMs: 60_000 });
}

const RECORDING_FOR = { measure: road, alarm: road, geomag: storm, calibrate: turning };
const plain = (msg) => JSON.parse(JSON.stringify({ ...msg, _msgid: undefined }));

/** The keys of a message, and the type of each value. */
function shapeOf(value) {
  if (typeof value !== "object" || value === null) return typeof value;
  return Object.fromEntries(Object.entries(value).map(([key, each]) => [key, shapeOf(each)]));
}

/** What one saved node sends. It runs on a recording, since only then are values and times exact. */
async function messagesOf(saved, sensor) {
  const type = saved.type.replace("rm3100-", "");
  const n = { ...saved, type, sensor: "sensor", logFolder: saved.logFolder && tempFolder() };
  const settings = { ...sensor, id: "sensor" };
  if (type === "selftest" || n.mode === "trigger") {
    const flow = await deploy({ ...settings, interface: "simulator" }, { n });
    if (!n.onStart) flow.n.send();
    return [shapeOf(plain(await until(() => flow.n.all[0])))];
  }
  if (type === "calibrate") n.onStart = true;
  const replayFile = RECORDING_FOR[type]();
  const { out } = (await replay(replayFile, { n }, { ...settings, interface: "replay", replayFile, replaySpeed: 0 })).n;
  // Progress is paced by the real clock.
  return (type === "calibrate" ? [out[0], out[1].slice(0, 1)] : out).map((messages) => messages.map(plain));
}

/** The messages of each of the package's nodes in a flow file, by id. */
async function messagesOfFlow(file) {
  const flow = readFixture(file);
  const messages = {};
  for (const node of flow.filter(({ type, sensor }) => type.startsWith("rm3100-") && sensor)) {
    messages[node.id] = await messagesOf(
      node,
      flow.find(({ id }) => id === node.sensor),
    );
  }
  return messages;
}

async function calibration() {
  return (await replay(turning(), { c: { type: "calibrate", onStart: true } })).c.out[0][0].payload;
}

async function readingsWith(calibration) {
  return (await replay(turning(), { m: { type: "measure", average: 7 } }, { calibration })).m.all.map(plain);
}

/** Logs minutes of the storm into a folder. */
function logStorm(logFolder, minutes, from) {
  const position = { latitude: 55.3, longitude: -3.2, altitude: 245 };
  return replay(storm(minutes, from), { g: { type: "geomag", station: "TST", logFolder } }, position);
}

/** The package's exports, and the members of its classes, as its type declarations make them public. */
function exportedNames() {
  const ts = require("typescript");
  const file = require.resolve("../..").replace(/js$/, "d.ts");
  const program = ts.createProgram([file], { types: [], module: ts.ModuleKind.Node16 });
  const checker = program.getTypeChecker();
  const isPublic = ({ valueDeclaration }) =>
    !valueDeclaration || !(ts.getCombinedModifierFlags(valueDeclaration) & ts.ModifierFlags.Private);
  return checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(file))).flatMap((symbol) => {
    const target = checker.getAliasedSymbol(symbol);
    const hasMembers = target.flags & (ts.SymbolFlags.Class | ts.SymbolFlags.Interface);
    const members = hasMembers ? checker.getDeclaredTypeOfSymbol(target).getProperties().filter(isPublic) : [];
    const kind = symbol.name in require("../..") ? "value" : "type";
    return [`${kind} ${symbol.name}`, ...members.map(({ name }) => `member ${symbol.name}.${name}`)];
  });
}

/** The admin routes, as they are registered. */
function routes() {
  const found = [];
  const httpAdmin = new Proxy({}, { get: (_, method) => (route) => found.push(`${String(method)} ${route}`) });
  require("../../dist/nodes/config/routes").addRoutes({ httpAdmin, auth: { needsPermission() {} } });
  return found;
}

module.exports = {
  calibration,
  exportedNames,
  fixture,
  FLOW_FILES,
  logStorm,
  messagesOfFlow,
  readFixture,
  readingsWith,
  routes,
  storm,
};
