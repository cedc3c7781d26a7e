// Searches for the input within the stated limits that holds Node-RED longest. Each is a seeded mix of shapes and sizes.
const { setImmediate: nextTurn } = require("node:timers/promises");
const { Sensor } = require("../..");
const { Input } = require("../../dist/lib/input/input");
const { LIMITS } = require("../../dist/lib/input/payload");
const { inputSchema } = require("../../dist/lib/input/settings");
const { seededRandom } = require("../../dist/lib/numbers");
const { parseSettings } = require("../../dist/lib/settings/schema");
const { World } = require("../../test/support/world");

const CELLS = {
  numbers: (n, random) => (100 * random()).toFixed(2),
  counts: (n) => String(n),
  labels: (n, random) => `${"xyzt"[n % 4]}${n >> 2 || ""}=${(100 * random()).toFixed(1)}`,
  axes: (n) => `${"xyz"[n % 3]}:${n}`,
  keys: (n, random) => `"${"xyz"[n] ?? `k${n}`}":${(100 * random()).toFixed(1)}`,
  dates: (n) => new Date(1.7e12 + n * 1000).toISOString(),
  words: (n) => `word${n}x`,
  digits: () => "1",
  blanks: () => " ",
  quotes: () => '"',
  brackets: (n) => (n % 3 ? "[" : '{"a":'),
};
const SEPARATORS = [",", " ", ";", "\t", "", "."];
const WRAPPERS = [(line) => line, (line) => `{${line}}`, (line) => `[${line}]`];

function inputOf(seed) {
  const random = seededRandom(seed);
  const pick = (list) => list[Math.floor(random() * list.length)];
  const [kind, separator, wrap] = [Object.keys(CELLS), SEPARATORS, WRAPPERS].map(pick);
  const width = pick([3, 30, 150, 999, 9999, 200_000]);
  const line = () => wrap(Array.from({ length: width }, (_, n) => CELLS[kind](n, random)).join(separator));
  let text = pick(["", "x,y,z\n"]);
  for (let lines = pick([1, 40, 9999]); lines > 0 && text.length < LIMITS.bytes; lines--) text += `${line()}\n`;
  const name = `lines of ${width} ${kind}, joined by ${JSON.stringify(separator)}, as ${wrap("…")}`;
  return { name, text: `${text.slice(0, LIMITS.bytes - 1).trimEnd()}\n` };
}

/** The longest stretch of work, in ms, that three messages with this text cause. */
async function longestBlockMs(text) {
  const { clock, registry } = new World();
  const sensor = new Sensor({ interface: "flow" }, { registry });
  const [user, ignore] = [{}, () => undefined];
  sensor.join(user);
  sensor.listen(user);
  const input = new Input(sensor, parseSettings(inputSchema, {}), {
    unreadable: ignore,
    reading: ignore,
    warning: ignore,
  });
  let longestMs = 0;
  function timed(work) {
    const startMs = performance.now();
    const result = work();
    longestMs = Math.max(longestMs, performance.now() - startMs);
    return result;
  }
  for (let message = 0; message < 3; message++) {
    timed(() => {
      try {
        input.receive({ payload: text });
      } catch {
        // Refusing it is a fine answer.
      }
    });
    for (const endMs = clock.nowMs() + 1000; timed(() => clock.step(endMs));) await nextTurn();
  }
  return longestMs;
}

async function measureHostileInputs(count = 300) {
  const results = [];
  for (let seed = 1; seed <= count; seed++) {
    const { name, text } = inputOf(seed);
    const ms = await longestBlockMs(text);
    // A slow one is timed again, so that a busy machine is not blamed on the reader.
    results.push({ name, seed, text: text.length, ms: ms > 100 ? Math.min(ms, await longestBlockMs(text)) : ms });
  }
  console.log(`\n| The slowest of ${count} generated inputs | Size | Longest block |\n| --- | --- | --- |`);
  for (const { name, seed, text, ms } of results.sort((a, b) => b.ms - a.ms).slice(0, 5))
    console.log(`| ${name} (seed ${seed}) | ${Math.round(text / 1024)} kB | ${ms.toFixed(0)} ms |`);
}

module.exports = { inputOf, longestBlockMs, measureHostileInputs };
