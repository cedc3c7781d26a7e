// A home's own cars, which come and go several times, so that one wrong decision shows in the next.
// x is metres along the drive, and the house is towards +x. y is metres across the drive.
const { add, dipole, ease, record, scale, TAU } = require("./physics");

const AUTO = { mode: "baseline", threshold: "auto", clearAfter: 2 };
const NOTHING = [0, 0, 0];
const ROAD = -40;
const HOUR = 3600;
const DAY = 24 * HOUR;

/** A car is five dipoles. Its permanent magnetism turns with it, and the part that the Earth induces does not. */
function car(rand) {
  const parts = [-1.6, -0.8, 0, 0.8, 1.6].map((x) => ({ x, own: scale(rand.direction(), 70) }));
  return (x, y, facing = 1) => {
    if (Math.abs(x) >= -ROAD) return NOTHING;
    const moment = ({ own }) => add([28, -7, 63], [facing * own[0], facing * own[1], own[2]]);
    return add(...parts.map((part) => dipole(moment(part), [-x - facing * part.x, -y, -0.7])));
  };
}

/** One visit: `stops` are [arrives, leaves, x]. The car comes from the road, and returns to it. */
function visit(field, y, stops) {
  const seconds = (from, to) => 2 + Math.abs(to - from) / 3;
  const places = [ROAD, ...stops.map(([, , x]) => x), ROAD];
  const starts = [stops[0][0] - seconds(ROAD, places[1]), ...stops.map(([, leaves]) => leaves)];
  let last = [ROAD, NOTHING];
  return (t) => {
    const leg = starts.findLastIndex((start) => t >= start);
    if (leg < 0) return NOTHING;
    const [from, to] = [places[leg], places[leg + 1]];
    const x = from + (to - from) * ease((t - starts[leg]) / seconds(from, to));
    if (x !== last[0]) last = [x, field(x, y)];
    return last[1];
  };
}

/** A car drives by, towards the house if `sign` is 1. */
function pass(field, at, sign, rand) {
  const [y, speed] = [rand.between(1.5, 2.2), rand.between(1, 4)];
  return (t) => field(sign * (t - at) * speed, y, sign);
}

function scene(seconds, sources, settleAfter, right, rand, rate = 9) {
  const rows = record({ rate, seconds, fieldAt: (t) => add(...sources.map((source) => source(t))) }, rand);
  return { rows, node: "alarm", settings: { ...AUTO, settleAfter }, right };
}

/** The same car in the same bay, never in quite the same spot. */
function parked(stays, y, rand) {
  const own = car(rand);
  return stays.map(([from, until]) =>
    visit(own, y + rand.between(-0.2, 0.2), [[from, until, rand.between(-0.4, 0.4)]]),
  );
}

const STAYS = [300, 2100, 3900, 5700].map((from) => [from, from + 1200]);
const eventsOf = (stays) =>
  stays.flatMap(([from, until]) => [
    [from, "stayed"],
    [until, "left"],
  ]);
const inOrder = (events) => events.toSorted(([a], [b]) => a - b);

/** The field of a current that starts two minutes into each stay, and tapers off. */
function charging(stays, rand) {
  const cable = scale(rand.direction(), rand.between(2, 5));
  const current = (seconds) => ease((seconds - 120) / 2) * ease((3400 - seconds) / 2400);
  return (t) => scale(cable, current(t - stays[0][0]) + current(t - stays[1][0]));
}

module.exports = {
  "a car stops short, and then parks": (rand) => {
    const own = car(rand);
    const sources = STAYS.map(([from, until]) =>
      visit(own, rand.between(1.4, 1.7), [
        [from, from + 60, rand.between(-2.8, -2)],
        [from + 63, until, rand.between(-0.3, 0.3)],
      ]),
    );
    const events = inOrder([...eventsOf(STAYS), ...STAYS.map(([from]) => [from + 60, "stayed"])]);
    return scene(7200, sources, "auto", { events }, rand);
  },
  "cars come in and go out": (rand) => {
    const passes = Array.from({ length: 12 }, (_, n) => ({ at: 60 + 50 * n, sign: n === 0 ? 1 : rand.pick([1, -1]) }));
    const sources = passes.map(({ at, sign }) => pass(car(rand), at, sign, rand));
    const directions = passes.map(({ sign }) => (sign > 0 ? "in" : "out"));
    return scene(680, sources, "auto", { events: passes.map(({ at }) => [at, "passed"]), directions }, rand, 37);
  },
  "a driveway, started with the car there": (rand) => {
    const stays = STAYS.map(([from, until]) => [from + 500, until + 500]);
    const right = { events: eventsOf(stays.slice(3)), ignoreUntil: 6100 };
    return scene(7800, parked([[-100, 200], ...stays], 1.3, rand), "auto", right, rand);
  },
  "parking, while the car charges": (rand) => {
    const stays = [300, 4800].map((from) => [from, from + 3700]);
    const cable = charging(stays, rand);
    return scene(9000, [...parked(stays, 1.5, rand), cable], "never", { stays }, rand);
  },
  "parking, while the car charges and the ground warms": (rand) => {
    const stays = [3000, 10_000].map((from) => [from, from + 3700]);
    const drift = scale(rand.direction(), 1 / 1000);
    const sources = [...parked(stays, 1.5, rand), charging(stays, rand), (t) => scale(drift, Math.min(t, 2800))];
    return scene(14_000, sources, "never", { stays }, rand);
  },
  "parking, started with the car there": (rand) => {
    const stays = STAYS.map(([from, until]) => [from + 500, until + 500]);
    const right = { stays: stays.slice(2), ignoreUntil: 4300 };
    return scene(7800, parked([[-100, 200], ...stays], 0, rand), "never", right, rand);
  },
  "a week with two cars, visitors and drift": (rand) => {
    const days = [0, 1, 2, 3, 4, 5, 6].map((day) => day * DAY);
    const between = (day, from, until) => Math.round(day + HOUR * rand.between(from, until));
    const first = days.map((day) => [between(day, 1, 2), between(day, 14, 15)]);
    const second = days.map((day) => [
      between(day, 3, 4),
      between(
        day,
        ...rand.pick([
          [12, 13],
          [16, 17],
        ]),
      ),
    ]);
    const visitors = days.map((day) => between(day, 19, 23));
    const [warmth, creep] = [rand.direction(), rand.direction()];
    const sources = [
      ...parked(first, -1.3, rand),
      ...parked(second, 1.4, rand),
      ...visitors.map((at) => pass(car(rand), at, rand.pick([1, -1]), rand)),
      (t) => add(scale(warmth, 0.5 * Math.sin((TAU * t) / DAY)), scale(creep, (0.2 * t) / DAY)),
    ];
    const events = inOrder([...eventsOf(first), ...eventsOf(second), ...visitors.map((at) => [at, "passed"])]);
    return scene(7 * DAY, sources, "auto", { events }, rand, 4);
  },
};
