// Random sequences of mishaps. A sequence has a few rounds. In each, one to three mishaps come close together, perhaps
// while water flows or a car is there, and a spell of ordinary use follows. `right.spells` says what each spell held.
const { car, parks, passes } = require("./cars");
const { mount } = require("./magnets");
const MISHAPS = require("./mishaps");
const { add, during, random, record, scale } = require("./physics");

const NOTHING = [0, 0, 0];
/** However the mounting changes, the signal stays within these factors of what it was, so that there is one to find. */
const STRENGTH = { meter: [0.15, 4], alarm: [0.7, 3] };

/** A random source of its own, so that leaving one part of a sequence out does not change the others. */
const branch = (rand) => random(Math.floor(rand.between(1, 2 ** 31)));

/**
 * A site is what the sensor watches. `spell(from, rand)` adds a spell of ordinary use, and returns its right answer.
 * `busy(from, until, rand)` adds a use during some mishaps. `signalAt(t)` is called once for each sample, in order.
 */
function meterSite(path, rand) {
  const rate = rand.pick([37, 75, 147, 533]);
  const magnet = mount(path, rand.between(6, 40), rand);
  const uses = [];
  let position = rand.between(0, 1);
  function use(from, turns, hertz) {
    // The edges of `during` cost 0.3 s of flow.
    uses.push({ from, turns, hertz, seconds: turns / hertz + 0.3 });
    return uses.at(-1);
  }
  return {
    rate,
    node: "meter",
    settings: { reportEvery: 1 },
    busy: (from, until, rand) => use(from, (until - from) * 2, rand.between(2, 4)),
    spell(from, rand) {
      const added = [1, 2, 3, 4].map(() => {
        const next = use(from, rand.between(15, 60), rand.between(1.5, Math.min(rate / 8, 10)));
        from += next.seconds + rand.between(8, 15);
        return next;
      });
      return { uses: added, end: from };
    },
    signalAt(t) {
      for (const { from, seconds, hertz } of uses) position += (hertz * during(t, from, seconds)) / rate;
      return magnet(position);
    },
  };
}

/** `add(from, until, source)` adds a vehicle's field, which is nothing outside those times. */
function vehicleSite(rate, settleAfter, makeUses) {
  const sources = [];
  return {
    rate,
    node: "alarm",
    settings: { mode: "baseline", threshold: "auto", clearAfter: 2, settleAfter },
    ...makeUses((from, until, source) => sources.push({ from, until, source })),
    signalAt: (t) => add(...sources.map(({ from, until, source }) => (t > from && t < until ? source(t) : NOTHING))),
  };
}

/** Four cars pass, and the last two are scored. */
const drivewaySite = (rand) =>
  vehicleSite(rand.pick([9, 18, 37]), "auto", (addVehicle) => {
    const pass = (at, rand) =>
      addVehicle(at - 30, at + 30, passes(car(rand), at, rand.between(1, 1.5), rand.between(1.5, 6)));
    return {
      busy: (from, until, rand) => pass(rand.between(from, until) + 10, rand),
      spell(from, rand) {
        const times = [30, 80, 130, 180].map((after) => from + after);
        for (const at of times) pass(at, rand);
        return { from: from + 105, end: from + 210, events: times.slice(2).map((at) => [at, "passed"]) };
      },
    };
  });

/** The owner's car parks three times, and the last stay is scored. */
const parkingSite = (rand) =>
  vehicleSite(9, "never", (addVehicle) => {
    const own = car(rand);
    const stay = (from, until, rand) =>
      addVehicle(from - 15, until + 15, parks(own, from, until, rand.between(-0.2, 0.2)));
    return {
      busy: (from, until, rand) => stay(from + 15, until + 20, rand),
      spell(from, rand) {
        const stays = [60, 260, 460].map((after) => [from + after, from + after + 100]);
        for (const [arrives, leaves] of stays) stay(arrives, leaves, rand);
        return { from: from + 410, end: from + 620, stays: stays.slice(2) };
      },
    };
  });

/** The rounds of a sequence. Each mishap has a `number`, and the second at which it begins. */
function plan(site, rand, without) {
  const mishaps = [];
  const spells = [];
  let number = 0;
  let t = rand.between(5, 20);
  if (rand.pick([true, true, false])) t = site.spell(t, branch(rand)).end;
  for (let round = rand.pick([2, 3, 4]); round > 0; round--) {
    const from = t;
    for (let count = rand.pick([1, 1, 2, 3]); count > 0; count--) {
      const kind = rand.pick(Object.keys(MISHAPS));
      const mishap = { ...MISHAPS[kind](branch(rand)), number: ++number, from: t };
      mishap.text = `${number}: ${kind} at ${Math.round(t)} s (${mishap.text})`;
      if (!without.includes(number)) mishaps.push(mishap);
      t += mishap.seconds + rand.between(0, 15);
    }
    if (rand.pick([true, false, false])) site.busy(from, t, branch(rand));
    spells.push(site.spell(t + rand.between(5, 30), branch(rand)));
    t = spells.at(-1).end;
  }
  return { mishaps, spells, seconds: t };
}

function sequence(site, rand, without) {
  const { mishaps, spells, seconds } = plan(site, rand, without);
  const isActive = ({ from, seconds, lasts }, t) => t >= from && (lasts || t < from + seconds);
  const [weakest, strongest] = STRENGTH[site.node];
  function fieldAt(t) {
    const active = mishaps.filter((mishap) => isActive(mishap, t));
    const strength = active.reduce((product, { from, strength }) => product * (strength?.(t - from) ?? 1), 1);
    let field = scale(site.signalAt(t), Math.min(Math.max(strength, weakest), strongest));
    for (const { from, adds } of active) if (adds) field = add(field, adds(t - from));
    for (const { from, seen } of active) if (seen) field = seen(t - from, field);
    return field;
  }
  function* rows() {
    const silences = mishaps.filter(({ silent }) => silent);
    for (const row of record({ rate: site.rate, seconds, fieldAt }, rand))
      if (!silences.some((silence) => isActive(silence, row[0] / 1000))) yield row;
  }
  return {
    rows: rows(),
    node: site.node,
    settings: site.settings,
    restarts: mishaps.filter(({ restarts }) => restarts).map(({ from }) => 1000 * from),
    mishaps: mishaps.map(({ number, text }) => ({ number, text })),
    right: { spells },
  };
}

module.exports = {
  "mishaps, ring": (rand, without) => sequence(meterSite("ring", rand), rand, without),
  "mishaps, line": (rand, without) => sequence(meterSite("line", rand), rand, without),
  "mishaps, driveway": (rand, without) => sequence(drivewaySite(rand), rand, without),
  "mishaps, parking place": (rand, without) => sequence(parkingSite(rand), rand, without),
};
