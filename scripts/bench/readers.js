// npm run bench:readers [-- PATTERN]: the cost of a replay and of sensors in the flow, each beside the simplest
// alternative, and the inputs that take longest.
const fs = require("node:fs");
const path = require("node:path");
const { median } = require("../../dist/lib/signal/statistics");
const { NodeRed } = require("../../test/support/node-red");
const { tempFolder } = require("../../test/support/tools");
const { measureHostileInputs } = require("./hostile-inputs");

const ROWS = 1_000_000;
const ROUNDS = 3;
const FEED_SECONDS = 8;
const PAGE = { z: "page", x: 1, y: 1, wires: [] };
const AUTO_ALARM = { type: "rm3100-alarm", mode: "baseline", threshold: "auto", settleAfter: "auto" };
const REPLAYS = { measure: { type: "rm3100-measure" }, "automatic alarm": AUTO_ALARM, meter: { type: "rm3100-meter" } };
const pattern = new RegExp(process.argv[2] ?? "");

/** At 100 Hz. The meter's file has a magnet that turns for a tenth of the time. */
function writeRecording(hasMagnet) {
  const file = path.join(tempFolder(), "rows.csv");
  const lines = Array.from({ length: ROWS }, (_, n) => {
    const angle = 0.2 * Math.min(n % 20_000, 2000);
    const magnet = hasMagnet ? [8 * Math.cos(angle), 5 * Math.sin(angle), 0] : [0, 0, 0];
    return `${1.7e12 + 10 * n},${[20, -5, 45].map((earth, axis) => (earth + magnet[axis] + 0.03 * Math.random()).toFixed(3))}\n`;
  });
  fs.writeFileSync(file, `timestamp,x,y,z\n${lines.join("")}`);
  return file;
}

async function measureReplays(red) {
  console.log(
    "| A million rows through | Time | Times `readline` | Longest block | Memory |\n| --- | --- | --- | --- | --- |",
  );
  for (const [name, node] of Object.entries(REPLAYS).filter(([each]) => pattern.test(each))) {
    const replayFile = writeRecording(name === "meter");
    const sensor = { id: "sensor", type: "rm3100-config", interface: "replay", replayFile, replaySpeed: 0 };
    const flows = [{ id: "page", type: "tab" }, sensor, { id: "n", sensor: "sensor", ...node, ...PAGE }];
    const rounds = [];
    for (let round = 0; round < ROUNDS; round++) {
      const plain = await red.call("readPlainly", replayFile);
      const result = await red.call("replay", flows);
      rounds.push({ ...result, ratio: result.ms / plain.ms });
    }
    const middle = (key) => median(rounds.map((result) => result[key]));
    console.log(
      `| ${name} | ${(middle("ms") / 1000).toFixed(1)} s | ${middle("ratio").toFixed(1)} | ${middle("longestMs").toFixed(0)} ms | ${middle("megabytes").toFixed(0)} MB |`,
    );
  }
}

async function measureFlows(red) {
  const parsing = (n) => [
    { id: `n${n}`, type: "function", func: "msg.payload = JSON.parse(msg.payload); return msg;", ...PAGE },
  ];
  const watching = (n) => [
    { id: `s${n}`, type: "rm3100-config", interface: "flow" },
    { id: `n${n}`, type: "rm3100-input", sensor: `s${n}`, ...PAGE },
    { id: `a${n}`, sensor: `s${n}`, ...AUTO_ALARM, ...PAGE },
  ];
  console.log(
    "\n| Sensors at 37 Hz | Input and alarm | Function that only parses | Ratio |\n| --- | --- | --- | --- |",
  );
  for (const count of [25, 50, 100]) {
    const shares = [];
    for (const nodesOf of [watching, parsing]) {
      await red.deploy([{ id: "page", type: "tab" }, ...Array.from({ length: count }, (_, n) => nodesOf(n)).flat()]);
      shares.push(await red.call("feed", count, FEED_SECONDS));
    }
    console.log(
      `| ${count} | ${shares.map((share) => `${(100 * share).toFixed(1)}%`).join(" | ")} | ${(shares[0] / shares[1]).toFixed(1)} |`,
    );
  }
}

async function main() {
  const red = await new NodeRed().start({ inside: require.resolve("./readers-inside") });
  try {
    await measureReplays(red);
    if (pattern.test("hostile")) await measureHostileInputs();
    if (pattern.test("flow")) await measureFlows(red);
  } finally {
    await red.stop();
  }
}

main();
