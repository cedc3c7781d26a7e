// The geomagnetic field at mid latitudes, one value a minute, with storms and with what a home adds. Fields are nT, and
// times are minutes from a UTC midnight at longitude 0.
const { TAU, add, during, ease, scale } = require("./physics");

const EARTH = [19_000, -500, 45_000];
const LEVELS = { yellow: 50, amber: 100, red: 200 };
const DAY = 1440;
/** Each scene has a quiet day first, from which the daily variation can be learned. */
const MINUTES = DAY + 720;
const NOTHING = [0, 0, 0];

/** Red noise with a standard deviation of 1: an Ornstein-Uhlenbeck process. Call it once a minute. */
function redNoise(timeConstant, rand) {
  const keep = Math.exp(-1 / timeConstant);
  let value = NOTHING;
  return () => {
    value = value.map((each) => keep * each + Math.sqrt(1 - keep * keep) * rand.gaussian());
    return [value[0], 0.7 * value[1], 0.3 * value[2]];
  };
}

/** The solar quiet variation, Sq: x dips at noon, and y swings from east to west. */
function dailyVariation(rand) {
  const size = rand.between(10, 22);
  return (minute) => {
    const fromNoon = ((minute % DAY) - 720) / 200;
    const daylight = size * Math.exp(-(fromNoon ** 2));
    return [-daylight, -2 * fromNoon * daylight, -0.4 * daylight];
  };
}

/** A bay: x falls for about 20 minutes and recovers in an hour or two, and is restless meanwhile. */
function substorm(onset, depth, rand) {
  const fall = rand.between(15, 25);
  const recovery = rand.between(60, 120);
  const east = rand.between(-0.5, 0.5);
  const turbulence = redNoise(8, rand);
  return (minute) => {
    const size = depth * ease((minute - onset) / fall) * ease((onset + fall + recovery - minute) / recovery);
    return scale(add([-1, east, 0.2], scale(turbulence(), 0.15)), size);
  };
}

/** A sudden commencement, and then a main phase of many hours. */
function storm(onset, rand) {
  const jump = rand.between(40, 90);
  const depth = rand.between(300, 450);
  const turbulence = redNoise(10, rand);
  return (minute) => {
    const since = minute - onset;
    const main = ease((since - 30) / 150) * Math.exp(-Math.max(0, since - 400) / 600);
    const steady = [jump * ease(since / 3) * ease((200 - since) / 150) - depth * main, 0.2 * depth * main, 0];
    return add(steady, scale(turbulence(), ease(since / 3) * (15 + 45 * main)));
  };
}

/** Something steel that changes the field by this much, mostly on the level. */
function steel(size, rand) {
  const angle = rand.between(0, TAU);
  return scale([0.9 * Math.cos(angle), 0.9 * Math.sin(angle), rand.between(-0.44, 0.44)], size);
}

const step =
  (offset, at, minutes = 1) =>
  (minute) =>
    scale(offset, ease((minute - at) / minutes));

/**
 * `natural` is the disturbance to be found, and `local` the ones to be ignored. The right answer has each minute's
 * natural disturbance, which is known once the rows are read.
 */
function station({ from = 0, minutes = MINUTES, natural = () => NOTHING, local = [], noise = 0.3, ...limits }, rand) {
  const variation = dailyVariation(rand);
  const background = redNoise(60, rand);
  const right = { disturbances: [], levels: LEVELS, mostFalseMinutes: 0, ...limits };
  function* rows() {
    for (let minute = from; minute < minutes; minute++) {
      const disturbance = add(natural(minute), scale(background(), 2));
      const sensor = [0, 1, 2].map(() => noise * rand.gaussian());
      right.disturbances.push([minute, disturbance]);
      const field = add(EARTH, variation(minute), disturbance, sensor, ...local.map((source) => source(minute)));
      yield [60_000 * minute, scale(field, 1 / 1000)];
    }
  }
  return { rows: rows(), node: "geomag", settings: LEVELS, sensor: { latitude: 50, longitude: 0 }, right };
}

const someTime = (rand) => Math.round(DAY + rand.between(60, 300));
/** One sensor cannot tell every local change from an onset, so these may alert. The mistake must be short. */
const SHORT_MISTAKE = { mostFalseMinutes: 60, neverRed: true };

const SCENES = {
  "a quiet day": () => ({ checksK: true }),
  "a quiet day at a noisy site": (rand) => ({ noise: rand.between(5, 13) }),
  "a substorm": (rand) => ({ natural: substorm(someTime(rand), rand.between(150, 350), rand), checksK: true }),
  "a storm": (rand) => ({ natural: storm(someTime(rand), rand), checksK: true }),
  "a storm at a noisy site": (rand) => ({ natural: storm(someTime(rand), rand), noise: rand.between(5, 13) }),
  "started during a storm": (rand) => ({ from: 300, minutes: 900, natural: storm(0, rand), underWay: true }),
  "a car parks": (rand) => ({ local: [step(steel(rand.between(130, 1000), rand), someTime(rand))] }),
  "two steps, minutes apart": (rand) => {
    const offset = steel(rand.between(80, 150), rand);
    const at = someTime(rand);
    return { local: [step(offset, at), step(offset, at + rand.pick([4, 5, 6]))], ...SHORT_MISTAKE };
  },
  "a slow ramp": (rand) => ({
    local: [step(steel(rand.between(130, 200), rand), someTime(rand), 10)],
    ...SHORT_MISTAKE,
  }),
  // A drift of 50 nT for each °C has been reported, and a sensor that is carried outdoors cools by 5 to 15 °C.
  "a new sensor cools down": (rand) => {
    const [drift, timeConstant] = [steel(rand.between(250, 750), rand), rand.between(15, 45)];
    return { minutes: 360, local: [(minute) => scale(drift, Math.exp(-minute / timeConstant))] };
  },
  "a mower": (rand) => {
    const at = someTime(rand);
    const mower = (minute) => scale(steel(rand.between(30, 400), rand), during(minute, at, 25, 1));
    return { local: [mower], ...SHORT_MISTAKE };
  },
  "a daily car in a storm": (rand) => {
    const car = steel(rand.between(150, 400), rand);
    const away = (minute) => scale(car, during(minute % DAY, 480, 540, 1));
    return { local: [away], natural: substorm(DAY + 440, 150, rand), minutes: 2 * DAY, checksK: true };
  },
  "a car leaves, and later a storm": (rand) => {
    const at = someTime(rand);
    return { local: [step(steel(150, rand), at - 400)], natural: storm(at, rand) };
  },
};

for (const [name, scene] of Object.entries(SCENES)) exports[name] = (rand) => station(scene(rand), rand);
