// Any other recordings, which the folder's answers.json lists with their right answers.
const fs = require("node:fs");
const { find, load } = require("../files");
const { play, START_MS } = require("../play");
const score = require("../score");

module.exports = async function* (folder) {
  const list = find(folder, "answers.json");
  for (const { file, ...scene } of list ? JSON.parse(fs.readFileSync(list, "utf8")) : []) {
    const found = find(folder, file);
    if (!found) throw new Error(`${list} names ${file}, which is not in that folder.`);
    const { rows } = await load(found, scene.sensor);
    const problem = score(scene, await play({ ...scene, rows }), START_MS);
    yield [scene.node, file, problem ? "wrong" : "right", problem ?? ""];
  }
};
