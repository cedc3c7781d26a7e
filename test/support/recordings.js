// Fixtures are made here, so that every expected value follows from a formula.
const { seededRandom } = require("../../dist/lib/numbers");
const { tempFile } = require("./tools");

/** The field that a simulated chip sees until it is told otherwise. */
const EARTH = { x: 20, y: -5, z: 45 };
const START_MS = Date.UTC(2024, 4, 13, 22);

/** A CSV file of fields in µT, one row every `stepMs`. A row that is null is left out. */
function recording(fields, { stepMs = 1000, startMs = START_MS } = {}) {
  const rows = fields.flatMap((field, n) =>
    field ? [`${new Date(startMs + n * stepMs).toISOString()},${field}\n`] : [],
  );
  return tempFile(`time,x (uT),y (uT),z (uT)\n${rows.join("")}`);
}

function series(length, make) {
  return Array.from({ length }, (_, n) => make(n));
}

/** Repeatable noise between -1 and 1. */
function noise(seed) {
  const random = seededRandom(seed);
  return () => 2 * random() - 1;
}

/** Repeatable noise with a standard deviation of 1. */
function gaussian(seed) {
  const random = seededRandom(seed);
  return () => Math.sqrt(-2 * Math.log(random())) * Math.cos(2 * Math.PI * random());
}

/** A sensor with hard and soft iron, turned in every direction. */
function turning() {
  const fields = series(120, (n) => {
    const z = (2 * n + 1) / 120 - 1;
    const level = 50 * Math.sqrt(1 - z * z);
    return [3 + 1.1 * level * Math.cos(2.4 * n), -2 + 0.9 * level * Math.sin(2.4 * n), 1 + 50 * z];
  });
  return recording(fields);
}

module.exports = { EARTH, gaussian, noise, recording, series, START_MS, turning };
