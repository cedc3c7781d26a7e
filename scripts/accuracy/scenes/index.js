// Generated recordings with a known right answer. They come from simple physical models, not from real sensors. A scene
// is a function of a random source, which chooses the mounting, the sizes and the speeds. It returns:
//   rows      [ms, field in µT], which can be read once
//   node      "meter", "alarm" or "geomag"
//   settings  that node's properties, and `sensor` any of its config node's
//   restarts  perhaps, the times in ms at which the node restarts
//   right     the answer that score.js holds the node's messages against
const { random } = require("./physics");
const SEQUENCES = require("./sequences");

const SCENES = {
  ...require("./meters"),
  ...require("./leaks"),
  ...require("./vehicles"),
  ...require("./homes"),
  ...require("./storms"),
};

/** `without` has the numbers of the mishaps that a sequence leaves out. */
const makeScene = (name, seed, without = []) => (SCENES[name] ?? SEQUENCES[name])(random(seed), without);

/** These take minutes, so they run only when asked for. */
const LONG_SCENE_NAMES = Object.keys(SCENES).filter((name) => /week|^a day /.test(name));
const SCENE_NAMES = Object.keys(SCENES).filter((name) => !LONG_SCENE_NAMES.includes(name));
const SEQUENCE_NAMES = Object.keys(SEQUENCES);

module.exports = { LONG_SCENE_NAMES, makeScene, SCENE_NAMES, SEQUENCE_NAMES };
