// npm run accuracy: scores the meter, the alarm and geomag, and prints one table. See docs/internals/accuracy.md.
const fs = require("node:fs");
const { parseArgs } = require("node:util");
const { ablate } = require("./ablate");
const { buildOf } = require("./builds");
const { percent } = require("./files");
const { scoreScene, scoreScenes } = require("./generated");
const { printHouseholds } = require("./households");
const { START_MS } = require("./play");
const { LONG_SCENE_NAMES, makeScene, SCENE_NAMES, SEQUENCE_NAMES } = require("./scenes");

const USAGE = `Usage: npm run accuracy -- [FOLDER] [OPTIONS]

  FOLDER          also scores the real recordings in it
  --seeds 1-8     the seeds of the generated scenes; 0 leaves them out
  --only PATTERN  only the scenes whose node or name matches, such as "meter" or "a drip"
  --long          the scenes that last a day or a week, in place of the others
  --mishaps       random sequences of mishaps, in place of the others; each one that fails is shrunk
  --without 2,5   leaves these mishaps out of the sequence that is traced or written
  --against REF   also scores that commit, and lists each scene that has got worse since
  --ablate        doubles each tuned number in turn, or else sets it to 0, and names the scenes that notice
  --numbers NAME  only the tuned numbers whose name matches, such as "PARKING"
  --households DIR  scores the leak rules on the homes' use in that folder, in place of all else
  --whole-meter   also plays a few of their days through the whole meter, as a generated magnet
  --json          ends their table with one line of JSON
  --trace         prints the detector's decisions in the first such scene
  --write FILE    writes that scene as a CSV file, which a config node can replay`;
const REAL = ["meters", "vehicles", "stations", "answers"].map((name) => require(`./real/${name}`));
const TEXT = { type: "string" };
const FLAG = { type: "boolean" };
const OPTIONS = {
  seeds: { ...TEXT, default: "1-8" },
  only: { ...TEXT, default: "" },
  without: { ...TEXT, default: "" },
  against: TEXT,
  write: TEXT,
  trace: FLAG,
  ablate: FLAG,
  numbers: { ...TEXT, default: "" },
  long: FLAG,
  mishaps: FLAG,
  households: TEXT,
  "whole-meter": FLAG,
  json: FLAG,
};

function readOptions() {
  const { values, positionals } = parseArgs({ options: OPTIONS, allowPositionals: true });
  const [, first, last = first] = /^(\d+)(?:-(\d+))?$/.exec(values.seeds) ?? [];
  const folder = values.households ?? positionals[0];
  if (first === undefined) throw new Error("--seeds must be a number or a range, such as 1-8.");
  if (folder && !fs.existsSync(folder)) throw new Error(`The folder ${folder} does not exist.`);
  const seeds = Array.from({ length: last - first + 1 }, (_, n) => Number(first) + n).filter(Boolean);
  const pattern = new RegExp(values.only);
  const fixedNames = values.long ? LONG_SCENE_NAMES : SCENE_NAMES;
  const names = (values.mishaps ? SEQUENCE_NAMES : fixedNames).filter((name) =>
    pattern.test(`${makeScene(name, 1).node} ${name}`),
  );
  if (names.length === 0) throw new Error(`No scene matches ${values.only}.`);
  return { ...values, folder, seeds, names, without: values.without.split(",").map(Number) };
}

function printRow(cells) {
  console.log(`| ${cells.map((cell, column) => cell.padEnd([6, 50, 6, 0][column])).join(" | ")} |`);
}

const rightOf = (runs) => runs.filter(({ problem }) => !problem).length;
const runsOf = (results, name) => results.filter((result) => result.name === name);

function printScenes(results) {
  for (const node of new Set(results.map((result) => result.node))) {
    const all = results.filter((result) => result.node === node);
    for (const name of new Set(all.map((result) => result.name))) {
      const runs = runsOf(all, name);
      const wrong = runs.find(({ problem }) => problem);
      printRow([
        node,
        name,
        `${rightOf(runs)}/${runs.length}`,
        wrong ? `seed ${wrong.seed}: ${wrong.problem.slice(0, 90)}` : "",
      ]);
    }
    printRow([node, "**All generated scenes**", percent(rightOf(all), all.length), `of ${all.length} are right`]);
  }
}

function printSequences(results, names) {
  for (const name of names) {
    const runs = runsOf(results, name);
    const share = percent(runs.length - rightOf(runs), runs.length);
    printRow([runs[0].node, name, share, `of ${runs.length} end silently wrong`]);
  }
  for (const { name, seed, problem, mishaps, without } of results.filter((result) => result.problem)) {
    console.log(`\n${mishaps.map(({ text }) => text).join("; ") || "no mishap"}: ${problem}`);
    const leftOut = without.length > 0 ? ` --without ${without}` : "";
    console.log(`  npm run accuracy -- --mishaps --only "${name}" --seeds ${seed}${leftOut} --trace`);
  }
}

/** Both lists have the same scenes and seeds, in the same order. */
function printComparison(results, earlier, names, ref) {
  const isWorse = (result, at) => result.problem && !earlier[at].problem;
  const worse = results.filter(isWorse);
  console.log(`\n${ref} has ${rightOf(earlier)} of ${earlier.length} right, and this build ${rightOf(results)}.`);
  console.log(worse.length > 0 ? `These were right in ${ref}, and are wrong now:` : "No scene has got worse.");
  for (const name of names.filter((each) => runsOf(worse, each).length > 0)) {
    const seeds = runsOf(worse, name).map(({ seed }) => seed);
    const [then, now] = [earlier, results].map((all) => rightOf(runsOf(all, name)));
    console.log(`  ${name}: seeds ${seeds.join(", ")} (${then} right then, ${now} now)`);
  }
}

async function printRecordings(folder) {
  let recordings = 0;
  for (const scoreReal of REAL) {
    for await (const row of scoreReal(folder)) {
      recordings++;
      printRow(row);
    }
  }
  if (recordings === 0)
    throw new Error(`${folder} has no known recording. docs/internals/accuracy.md gives its layout.`);
}

function writeScene({ rows, right, ...setup }, file) {
  const cell = (value) => (Number.isNaN(value) ? "" : value.toFixed(6));
  const lines = [...rows].map(([ms, field]) => `${(START_MS + ms).toFixed(3)},${field.map(cell)}\n`);
  fs.writeFileSync(file, `timestamp,x_uT,y_uT,z_uT\n${lines.join("")}`);
  console.log(JSON.stringify({ ...setup, right: { ...right, disturbances: undefined } }));
}

async function printAblation({ names, seeds, numbers, folder }) {
  printRow(["Node", "Tuned number", "Change", "What notices"]);
  printRow(["---", "---", "---", "---"]);
  const scenes = names.map((name) => ({ name, node: makeScene(name, 1).node }));
  for (const node of new Set(scenes.map((scene) => scene.node))) {
    const runs = scenes
      .filter((scene) => scene.node === node)
      .flatMap(({ name }) => seeds.map((seed) => ({ name, seed })));
    await ablate({ node, runs, folder }, new RegExp(numbers), (...cells) => printRow([node, ...cells]));
  }
}

async function main(options) {
  const { folder, seeds, names, mishaps, without, against, trace, write } = options;
  if (options.households) return printHouseholds(folder, { json: options.json, wholeMeter: options["whole-meter"] });
  if (options.ablate) return printAblation(options);
  if (write) return writeScene(makeScene(names[0], seeds[0], without), write);
  if (trace) {
    const print = (ms, text) => console.log(`${(ms / 1000).toFixed(2).padStart(10)} s  ${text}`);
    return printScenes([await scoreScene(names[0], seeds[0], { trace: print, without })]);
  }
  const build = against && buildOf(against);
  printRow(["Node", "Scene or recording", "Score", "Detail"]);
  printRow(["---", "---", "---", "---"]);
  const results = await scoreScenes(names, seeds, { shrinks: mishaps });
  if (mishaps) printSequences(results, names);
  else printScenes(results);
  if (folder) await printRecordings(folder);
  if (build) printComparison(results, await scoreScenes(names, seeds, { build }), names, against);
}

Promise.resolve()
  .then(() => main(readOptions()))
  .catch((error) => {
    console.error(`${error.message}\n\n${USAGE}`);
    process.exitCode = 1;
  });
