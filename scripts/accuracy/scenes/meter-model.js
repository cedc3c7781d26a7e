// Turns the description of a meter's scene into its rows and its right answer.
const { mount } = require("./magnets");
const { add, record, scale } = require("./physics");

/**
 * `speed(t)` is in turns a second, and `seen(t, field)` is what a sensor that has been moved makes of the field. The
 * right count is the furthest position reached after the second `right.countFrom`. It is known once the rows are read.
 */
function meter(path, scene, rand) {
  const { swing = 20, speed, nearby = () => [0, 0, 0], strength = () => 1, seen, right, settings, restarts } = scene;
  const magnet = mount(path, swing, rand);
  const start = rand.between(0, 1);
  const answer = { turns: 0, leaks: 0, ...right };
  let position = 0;
  let countedFrom = 0;
  const fieldAt = (t) => {
    position += speed(t) / scene.rate;
    const field = add(scale(magnet(start + position), strength(t)), nearby(t));
    if (t < answer.countFrom) countedFrom = position;
    answer.turns = Math.max(answer.turns, position - countedFrom);
    return seen ? seen(t, field) : field;
  };
  const rows = record({ ...scene, fieldAt }, rand);
  return { rows, restarts, node: "meter", settings: { leakAfter: 3600, reportEvery: 60, ...settings }, right: answer };
}

/** Each title is the paths that a scene is played on, such as "ring line", a colon, and its name. */
function onPaths(scenes) {
  const entries = Object.entries(scenes).flatMap(([title, scene]) => {
    const [paths, name] = title.split(": ");
    return paths.split(" ").map((path) => [`${name}, ${path}`, (rand) => meter(path, scene(rand), rand)]);
  });
  return Object.fromEntries(entries);
}

module.exports = { onPaths };
