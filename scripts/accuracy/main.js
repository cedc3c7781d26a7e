// npm run accuracy: scores the meter, the alarm and geomag, and prints one table. See docs/internals/accuracy.md.
const fs = require("node:fs");
const { parseArgs } = require("node:util");
const { percent } = require("./files");
const { scoreScene, scoreScenes } = require("./generated");
const { START_MS } = require("./play");
const { LONG_SCENE_NAMES, makeScene, SCENE_NAMES } = require("./scenes");

const USAGE = `Usage: npm run accuracy -- [FOLDER] [--seeds FIRST-LAST] [--only PATTERN] [--long] [--trace] [--write FILE]

  FOLDER          also scores the real recordings in it
  --seeds 1-8     the seeds of the generated scenes; 0 leaves them out
  --only PATTERN  only the scenes whose node or name matches, such as "meter" or "a drip"
  --long          the scenes that last a week, in place of the others
  --trace         prints the detector's decisions in the first such scene
  --write FILE    writes that scene as a CSV file, which a config node can replay`;
const REAL = ["meters", "vehicles", "stations", "answers"].map((name) => require(`./real/${name}`));
const TEXT = { type: "string" };
const FLAG = { type: "boolean" };

function readOptions() {
  const options = { seeds: { ...TEXT, default: "1-8" }, only: TEXT, write: TEXT, trace: FLAG, long: FLAG };
  const { values, positionals } = parseArgs({ options, allowPositionals: true });
  const [, first, last = first] = /^(\d+)(?:-(\d+))?$/.exec(values.seeds) ?? [];
  const [folder] = positionals;
  if (first === undefined) throw new Error("--seeds must be a number or a range, such as 1-8.");
  if (folder && !fs.existsSync(folder)) throw new Error(`The folder ${folder} does not exist.`);
  const seeds = Array.from({ length: last - first + 1 }, (_, n) => Number(first) + n).filter(Boolean);
  const pattern = new RegExp(values.only ?? "");
  const names = (values.long ? LONG_SCENE_NAMES : SCENE_NAMES).filter((name) =>
    pattern.test(`${makeScene(name, 1).node} ${name}`),
  );
  if (names.length === 0) throw new Error(`No scene matches ${values.only}.`);
  return { ...values, folder, seeds, names };
}

function printRow(cells) {
  console.log(`| ${cells.map((cell, column) => cell.padEnd([6, 50, 6, 0][column])).join(" | ")} |`);
}

function printScenes(results) {
  const rightOf = (runs) => runs.filter(({ problem }) => !problem).length;
  for (const node of new Set(results.map((result) => result.node))) {
    const all = results.filter((result) => result.node === node);
    for (const name of new Set(all.map((result) => result.name))) {
      const runs = all.filter((result) => result.name === name);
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

function writeScene(name, seed, file) {
  const { rows, right, ...setup } = makeScene(name, seed);
  const cell = (value) => (Number.isNaN(value) ? "" : value.toFixed(6));
  const lines = [...rows].map(([ms, field]) => `${(START_MS + ms).toFixed(3)},${field.map(cell)}\n`);
  fs.writeFileSync(file, `timestamp,x_uT,y_uT,z_uT\n${lines.join("")}`);
  console.log(JSON.stringify({ ...setup, right: { ...right, disturbances: undefined } }));
}

async function main({ folder, seeds, names, trace, write }) {
  if (write) return writeScene(names[0], seeds[0], write);
  if (trace) {
    const print = (ms, text) => console.log(`${(ms / 1000).toFixed(2).padStart(10)} s  ${text}`);
    return printScenes([await scoreScene(names[0], seeds[0], print)]);
  }
  printRow(["Node", "Scene or recording", "Score", "Detail"]);
  printRow(["---", "---", "---", "---"]);
  printScenes(await scoreScenes(names, seeds));
  let recordings = 0;
  for (const scoreReal of folder ? REAL : []) {
    for await (const row of scoreReal(folder)) {
      recordings++;
      printRow(row);
    }
  }
  if (folder && recordings === 0)
    throw new Error(`${folder} has no known recording. docs/internals/accuracy.md gives its layout.`);
}

Promise.resolve()
  .then(() => main(readOptions()))
  .catch((error) => {
    console.error(`${error.message}\n\n${USAGE}`);
    process.exitCode = 1;
  });
