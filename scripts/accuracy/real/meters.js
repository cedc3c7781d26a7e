// Public recordings of water meters. The Essenius counts are their author's, and the others are model-labelled.
const { find, load } = require("../files");
const { play } = require("../play");
const score = require("../score");

const TURNS = {
  "essenius-60cycles": 60,
  "essenius-slowFast": 12,
  "essenius-slow": 2,
  "essenius-slowest": 1,
  "essenius-noise": 0,
  "essenius-noiseAtEnd": 6,
  "essenius-anomaly": 4,
  "ciws-RAW_DATA": 74,
  "ciws-ConstRate_X": 57,
  "flodip-init": 5,
};

module.exports = async function* (folder) {
  for (const [name, turns] of Object.entries(TURNS)) {
    const file = find(folder, `meters/${name}.csv`);
    if (!file) continue;
    const { rows } = await load(file, { replayUnit: "uT" });
    const outputs = await play({ rows, node: "meter", settings: {} });
    const problem = score({ node: "meter", right: { turns, tolerance: 0.02 } }, outputs);
    yield [
      "meter",
      name,
      problem ? "wrong" : "right",
      `${outputs[0].at(-1).payload.turns.toFixed(1)} turns for ${turns}`,
    ];
  }
};
