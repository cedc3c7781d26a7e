// What the guard plays. record.js runs it on a release, and released.test.js on today's code.
const fs = require("node:fs");
const path = require("node:path");
const helper = require("node-red-node-test-helper");
const { deploy, replay, undeploy } = require("../support/flow");
const { flowsOf } = require("../support/node-red");
const { recording, series, START_MS, turning } = require("../support/recordings");
const { tempFolder, until } = require("../support/tools");

const fixture = (...parts) => path.join(__dirname, "fixtures", ...parts);
const readFixture = (...parts) => JSON.parse(fs.readFileSync(fixture(...parts), "utf8"));
/** Each release has a folder of fixtures. */
const RELEASES = fs.readdirSync(fixture());
const [FIRST_RELEASE] = RELEASES;

function flowFiles(release) {
  return [...fs.readdirSync(fixture(release, "examples")).map((file) => `examples/${file}`), "every-property.json"];
}

/** A quiet field that a car passes at 5 s and at 12 s. */
function road() {
  const car = (seconds) => 8 / (1 + seconds ** 2) ** 2.5;
  const fields = series(180, (n) => car(n / 10 - 5) + car(n / 10 - 12)).map((size) => [20 + size, -5, 45 + size]);
  return recording(fields, { stepMs: 100 });
}

/** Some minutes of a storm that sets in after 10, from the minute `from`. */
function storm(minutes = 24, from = 0) {
  const fields = series(minutes + from, (n) => (n < from ? null : [20 - 0.03 * Math.max(0, n - 10), -5, 45]));
  return recording(fields, { stepMs: 60_000 });
}

/** A meter's magnet that turns for 20 s, rests, and turns again for 5 s. */
function twoUses() {
  const turnsBy = (seconds) => 2 * Math.min(Math.max(seconds - 3, 0), 20) + Math.min(Math.max(seconds - 35, 0), 5);
  const angles = series(2000, (n) => 2 * Math.PI * turnsBy(n / 40));
  return recording(
    angles.map((angle) => [20 + 8 * Math.cos(angle), -5 + 5 * Math.sin(angle), 45]),
    { stepMs: 25 },
  );
}

const RECORDING_FOR = { measure: road, alarm: road, geomag: storm, calibrate: turning, meter: twoUses };
const plain = (msg) => JSON.parse(JSON.stringify({ ...msg, _msgid: undefined }));

/** The keys of a message, and the type of each value. */
function shapeOf(value) {
  if (typeof value !== "object" || value === null) return typeof value;
  return Object.fromEntries(Object.entries(value).map(([key, each]) => [key, shapeOf(each)]));
}

/**
 * The meter and the automatic threshold are estimators, whose methods may improve. They are held to the shape of their
 * messages, the order of their events, and their times and totals within a tolerance.
 */
function estimatesOf(out) {
  const events = out.flat().filter(({ alarm, meter }) => alarm ?? meter);
  const near = events.map(({ timestamp }) => (timestamp - START_MS) / 1000);
  return {
    shapes: out.map((messages) => messages.slice(0, 2).map((msg) => shapeOf(plain(msg)))),
    events: events.map(({ alarm, meter }) => alarm?.state ?? meter.event),
    near: { seconds: near, turns: out[0].at(-1).payload.turns ?? 0 },
  };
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
  if (type === "meter" || n.threshold === "auto") return estimatesOf(out);
  // Progress is paced by the real clock.
  return (type === "calibrate" ? [out[0], out[1].slice(0, 1)] : out).map((messages) => messages.map(plain));
}

/** The messages of each of the package's nodes in a flow file, by id. */
async function messagesOfFlow(release, file) {
  const flow = readFixture(release, file);
  // Later releases took a numeric threshold's first background wrongly, so the first release is the reference.
  const isReference = ({ mode, threshold }) => release === FIRST_RELEASE || mode !== "baseline" || threshold === "auto";
  const sendsMessages = ({ type, sensor }) => /^rm3100-(?!input|record)/.test(type) && sensor;
  const messages = {};
  for (const node of flow.filter(sendsMessages).filter(isReference)) {
    messages[node.id] = await messagesOf(
      node,
      flow.find(({ id }) => id === node.sensor),
    );
  }
  return messages;
}

/** x in µT for each row, the time between rows, and the command to send after a row. */
const BASELINE_CASES = {
  "configured every second": {
    xs: series(80, (n) => (n >= 43 && n < 48 ? 30 : 20)),
    stepMs: 100,
    commandAfter: (row) => row % 10 === 0 && { command: "configure", settings: { threshold: 2 } },
  },
  "an event 0.3 s after a reset": {
    xs: series(80, (n) => (n >= 23 && n < 43 ? 30 : 20)),
    stepMs: 100,
    commandAfter: (row) => row === 19 && { command: "reset" },
  },
  "one row a second": { xs: [20, 30, 30, 30, 20], stepMs: 1000, commandAfter: () => false },
};

/** The messages of a baseline alarm with a numeric threshold. */
async function baselineMessages({ xs, stepMs, commandAfter }) {
  const replayFile = recording(
    xs.map((x) => [x, -5, 45]),
    { stepMs },
  );
  const sensor = { interface: "replay", replayFile, replaySpeed: 0 };
  const { a } = await deploy(sensor, { a: { type: "alarm", mode: "baseline", threshold: 2 } });
  const commander = {
    onSample({ seq }) {
      const command = commandAfter(seq - 1);
      if (command) a.send(command);
    },
  };
  helper.getNode("sensor").sensor.join(commander);
  helper.getNode("sensor").sensor.listen(commander);
  await a.finished();
  return a.all.map(plain);
}

/** Nodes that each save something: a total and a pattern, a latch, a learned background, and a calibration. */
function flowsWithState() {
  const others = [
    { id: "still", type: "rm3100-config", interface: "simulator" },
    {
      id: "turned",
      type: "rm3100-config",
      interface: "replay",
      replayFile: turning(),
      replaySpeed: 200,
      replayLoop: true,
    },
  ];
  const nodes = {
    water: { type: "meter", volumePerTurn: 2, reportEvery: 0.2 },
    latch: { type: "alarm", sensor: "still", xHigh: 30, latch: true },
    car: { type: "alarm", sensor: "still", mode: "baseline", threshold: "auto", settleAfter: "never" },
    calibrate: { type: "calibrate", sensor: "turned", keep: true, fieldStrength: 40 },
    calibrated: { type: "measure", sensor: "turned" },
    field: { type: "measure", sensor: "still", mode: "trigger" },
  };
  return [...flowsOf({ interface: "simulator", simScenario: "meter" }, nodes), ...others];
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

const RECORDED_XS = series(5, (n) => 20 + n / 8);

/** Has a CSV file and a runMag log take a row a second, from this second on. */
async function recordRows(folder, from) {
  const runmag = { type: "record", folder, format: "runmag", station: "TST" };
  const nodes = { i: { type: "input" }, m: { type: "measure" }, csv: { type: "record", folder }, runmag };
  const { i, m } = await deploy({ interface: "flow" }, nodes);
  const fromMs = Date.UTC(2026, 5, 10) + 1000 * from;
  i.send({ payload: RECORDED_XS.map((x, n) => ({ x, y: -5, z: 45, timestamp: fromMs + 1000 * n })) });
  await until(() => m.all.length === RECORDED_XS.length);
  await undeploy();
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
  BASELINE_CASES,
  baselineMessages,
  calibration,
  exportedNames,
  fixture,
  FIRST_RELEASE,
  flowFiles,
  flowsWithState,
  logStorm,
  messagesOfFlow,
  readFixture,
  readingsWith,
  RECORDED_XS,
  recordRows,
  RELEASES,
  routes,
  storm,
};
