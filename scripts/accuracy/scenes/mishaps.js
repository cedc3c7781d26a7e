// What can happen to a sensor. Each mishap takes a random source, and returns its length in `seconds`, its size as
// `text`, and any of these. Their time `t` is seconds since the mishap began.
//   adds(t)            a field that is added
//   seen(t, field)     what the sensor makes of the field, after it has been turned
//   strength(t)        a factor on the signal of the magnet or the cars
//   silent, restarts   no samples come meanwhile, and the node then starts again
//   lasts              its effect goes on after its seconds
const { TAU, add, dipole, during, ease, hum, rotatingField, scale, seenTurned } = require("./physics");

/** As likely to be small as large. */
const anySize = (rand, least, most) => least * (most / least) ** rand.between(0, 1);
const shown = (value) => Number(value.toPrecision(2));

function humming(rand, lasts) {
  const size = anySize(rand, 0.3, 4);
  const seconds = rand.between(5, 60);
  const mains = hum(size, rand);
  return {
    seconds,
    lasts,
    text: `${shown(size)} µT`,
    adds: (t) => scale(mains(t), during(t, 0, lasts ? 1e9 : seconds)),
  };
}

module.exports = {
  handling(rand) {
    const [axis, radians, hertz] = [rand.direction(), anySize(rand, 0.05, 1), rand.between(0.4, 1.5)];
    const rocks = Math.round(anySize(rand, 2, 30));
    return {
      seconds: rocks / hertz,
      text: `${rocks} rocks of ${shown(radians)} rad`,
      seen: (t, field) => seenTurned(field, axis, radians * Math.sin(TAU * hertz * t)),
    };
  },
  "a knock"(rand) {
    const [axis, radians, hertz] = [rand.direction(), anySize(rand, 0.01, 0.3), rand.between(4, 15)];
    const angle = (t) => radians * (1 - Math.exp(-3 * t) * Math.cos(TAU * hertz * t));
    return {
      seconds: 2,
      lasts: true,
      text: `${shown(radians)} rad`,
      seen: (t, field) => seenTurned(field, axis, angle(t)),
    };
  },
  "a new mounting"(rand) {
    const [axis, radians, factor] = [rand.direction(), anySize(rand, 0.02, 3), anySize(rand, 0.15, 3)];
    const seconds = anySize(rand, 0.3, 10);
    return {
      seconds,
      lasts: true,
      text: `${shown(radians)} rad, signal times ${shown(factor)}`,
      seen: (t, field) => seenTurned(field, axis, radians * ease(t / seconds)),
      strength: (t) => 1 + (factor - 1) * ease(t / seconds),
    };
  },
  "a passing magnet"(rand) {
    const [size, speed] = [anySize(rand, 2, 200), rand.between(0.5, 3)];
    const moment = scale(rand.direction(), 7 * size);
    return { seconds: 20, text: `${shown(size)} µT`, adds: (t) => dipole(moment, [speed * (t - 10), 1, 0]) };
  },
  "a waved magnet"(rand) {
    const [size, seconds] = [anySize(rand, 2, 100), rand.between(3, 20)];
    const waving = rotatingField(size, rand.between(0.5, 2), rand);
    const near = scale(rand.direction(), size);
    return { seconds, text: `${shown(size)} µT`, adds: (t) => scale(add(near, waving(t)), during(t, 0, seconds, 1)) };
  },
  "a magnet that stays"(rand) {
    const size = anySize(rand, 1, 100);
    const field = scale(rand.direction(), size);
    return { seconds: 2, lasts: true, text: `${shown(size)} µT`, adds: (t) => scale(field, ease(t / 2)) };
  },
  hum: (rand) => humming(rand, false),
  "hum that stays": (rand) => humming(rand, true),
  spikes(rand) {
    const [size, share] = [anySize(rand, 3, 300), anySize(rand, 0.005, 0.5)];
    return {
      seconds: rand.between(2, 60),
      text: `${shown(100 * share)}% of samples, up to ${shown(size)} µT`,
      adds: () => scale(rand.direction(), rand.between(0, 1) < share ? rand.between(0, size) : 0),
    };
  },
  "a gap"(rand) {
    const seconds = anySize(rand, 0.2, 120);
    return { seconds, text: `${shown(seconds)} s`, silent: true };
  },
  "a restart"(rand) {
    const seconds = anySize(rand, 0.5, 120);
    return { seconds, text: `${shown(seconds)} s`, silent: true, restarts: true };
  },
};
