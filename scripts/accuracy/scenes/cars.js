// Cars as five dipoles, which give 2 to 4 µT at 2 m. x is metres along the drive, and y across it.
const { add, dipole, scale } = require("./physics");

const NOTHING = [0, 0, 0];

function car(rand) {
  const parts = [-1.6, -0.8, 0, 0.8, 1.6].map((x) => ({ x, moment: add([28, -7, 63], scale(rand.direction(), 70)) }));
  return (x, y) =>
    Math.abs(x) > 40 ? NOTHING : add(...parts.map((part) => dipole(part.moment, [-x - part.x, -y, -0.7])));
}

const passes = (field, at, y, speed) => (t) => field((t - at) * speed, y);

function parks(field, from, until, y) {
  const standing = field(0, y);
  return (t) =>
    t < from ? field(-0.25 * (from - t) ** 2, y) : t > until ? field(-0.25 * (t - until) ** 2, y) : standing;
}

module.exports = { car, parks, passes };
