// Seeded random numbers, dipoles and paths, for the scenes. Fields are µT, times seconds.
const TAU = 2 * Math.PI;
const EARTH = [20, -5, 45];

function random(seed) {
  let state = Math.imul(seed, 2654435761);
  const next = () => {
    state = (state + 0x6d2b79f5) | 0;
    let bits = Math.imul(state ^ (state >>> 15), 1 | state);
    bits = (bits + Math.imul(bits ^ (bits >>> 7), 61 | bits)) ^ bits;
    return ((bits ^ (bits >>> 14)) >>> 0) / 2 ** 32;
  };
  const between = (low, high) => low + (high - low) * next();
  const gaussian = () => Math.sqrt(-2 * Math.log(1 - next())) * Math.cos(TAU * next());
  const direction = () => unit([gaussian(), gaussian(), gaussian()]);
  /** Three perpendicular unit vectors. */
  const frame = () => {
    const first = direction();
    const second = unit(cross(first, direction()));
    return [first, second, cross(first, second)];
  };
  return { between, gaussian, direction, frame, pick: (list) => list[Math.floor(next() * list.length)] };
}

const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
const cross = (a, b) => [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];
const scale = (vector, factor) => [vector[0] * factor, vector[1] * factor, vector[2] * factor];

function add(...vectors) {
  const sum = [0, 0, 0];
  for (const vector of vectors) for (let axis = 0; axis < 3; axis++) sum[axis] += vector[axis];
  return sum;
}

const unit = (vector) => scale(vector, 1 / Math.hypot(...vector));

/** Turns a vector about a unit axis. */
function rotate(vector, axis, radians) {
  const [cos, sin] = [Math.cos(radians), Math.sin(radians)];
  return add(scale(vector, cos), scale(cross(axis, vector), sin), scale(axis, dot(axis, vector) * (1 - cos)));
}

/** A field, given without the Earth's, as a sensor sees it that has been turned about a unit axis. */
const seenTurned = (field, axis, radians) =>
  radians === 0 ? field : add(rotate(add(EARTH, field), axis, radians), scale(EARTH, -1));

/** The field of a moment in A·m² at an offset in metres. */
function dipole(moment, offset) {
  const distance = Math.hypot(...offset);
  const along = (3 * dot(moment, offset)) / distance ** 2;
  return offset.map((value, axis) => (0.1 * (along * value - moment[axis])) / distance ** 3);
}

/** Rises smoothly from 0 to 1 as x does. */
const ease = (x) => (x <= 0 ? 0 : x >= 1 ? 1 : x * x * (3 - 2 * x));
/** 1 from `start` for `length` seconds, with smooth edges. */
const during = (t, start, length, edge = 0.3) => ease((t - start) / edge) * ease((start + length - t) / edge);

/** The RM3100's resolution and noise, at the highest cycle count that allows this rate. */
const rm3100At = (rate) => (rate > 147 ? { step: 1 / 19.855, noise: 0.03 } : { step: 1 / 74.92, noise: 0.015 });

/**
 * The rows of a recording of `fieldAt(t)` on top of the Earth's field, as [ms, field]. They can be read once. A `sensor`
 * has a resolution `step`, a `noise`, and perhaps only some `axes`.
 */
function* record({ rate, seconds, fieldAt, sensor = rm3100At(rate) }, rand) {
  const { step, noise, axes = "xyz" } = sensor;
  for (let n = 0; n < seconds * rate; n++) {
    const field = add(EARTH, fieldAt(n / rate));
    for (let axis = 0; axis < 3; axis++) {
      const value = step * Math.round((field[axis] + noise * rand.gaussian()) / step);
      field[axis] = axes.includes("xyz"[axis]) ? value : NaN;
    }
    yield [(1000 * n) / rate, field];
  }
}

/** Mains hum along one direction. */
function hum(size, rand, hertz = rand.pick([50.02, 59.97])) {
  const direction = rand.direction();
  return (t) => scale(direction, size * Math.cos(TAU * hertz * t));
}

/** A field that goes round an ellipse, as near a motor or a drum. */
function rotatingField(size, hertz, rand) {
  const [long, short] = rand.frame();
  const roundness = rand.between(0.4, 0.9);
  return (t) =>
    add(scale(long, size * Math.cos(TAU * hertz * t)), scale(short, size * roundness * Math.sin(TAU * hertz * t)));
}

module.exports = { TAU, add, dipole, during, ease, hum, random, record, rotatingField, scale, seenTurned };
