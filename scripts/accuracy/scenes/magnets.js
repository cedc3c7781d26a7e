// A meter's magnet, as a sensor beside it sees it.
const { TAU, add, dipole, scale } = require("./physics");

/** The field through one turn, at any scale. */
const PATHS = {
  ring: (turn) => [Math.cos(TAU * turn), 0.5 * Math.sin(TAU * turn), 0],
  line: (turn) => [Math.cos(TAU * turn), 0.03 * Math.sin(TAU * turn), 0],
  // A four-pole magnet that sits off its axis: large and small swings alternate, and each is counted as a turn.
  alternating: (turn) => {
    const half = (TAU * turn) / 2;
    return [Math.cos(2 * half) + 0.25 * Math.cos(half), 0.45 * Math.sin(2 * half) + 0.5 * Math.sin(half), 0];
  },
  // A diaphragm gas meter: a crank moves a magnetised arm to and fro.
  diaphragm: (turn) => dipole([1, 0.3, 0.2], [5 + 1.5 * Math.cos(TAU * turn) + 0.18 * Math.cos(2 * TAU * turn), 2, 1]),
  // A gas meter's register: a magnet on the rim of a drum of radius 9 mm, and the sensor 10 mm from the rim.
  drum: (turn) => {
    const [cos, sin] = [Math.cos(TAU * turn), Math.sin(TAU * turn)];
    return dipole([cos, sin, 0], [19 - 9 * cos, -9 * sin, 0]);
  },
};

/** The path of that name, turned at random and scaled so that its longest chord is `swing`. */
function mount(name, swing, rand) {
  const path = PATHS[name];
  const points = Array.from({ length: 120 }, (_, n) => path(n / 60));
  const chord = Math.max(...points.flatMap((a) => points.map((b) => Math.hypot(...add(a, scale(b, -1))))));
  const frame = rand.frame();
  return (turn) => add(...path(turn).map((value, axis) => scale(frame[axis], (value * swing) / chord)));
}

module.exports = { mount };
