// The leaks that homes have, and sound days. The limits are those of a new node, unless a scene says otherwise.
const { meterSchema } = require("../../../dist/lib/meter/settings");
const { onPaths } = require("./meter-model");
const { during } = require("./physics");

const HOUR = 3600;
const LIMITS = Object.fromEntries(Object.entries(meterSchema.fields).map(([name, { initial }]) => [name, initial]));
const firstUse = (t) => during(t, 2, 20);

/** `litresPerMinute(t)` is the flow. Long scenes have a meter with a slow magnet, so that they need few samples. */
function home({ litresPerMinute, litresPerTurn, settings, ...scene }) {
  const speed = (t) => firstUse(t) + litresPerMinute(t) / 60 / litresPerTurn;
  return { ...scene, speed, settings: { ...LIMITS, volumePerTurn: litresPerTurn, ...settings } };
}

/** Taps, flushes and showers for 17 hours, and then a night. `more(t)` adds litres a minute. */
function day(more, right, rand, settings = {}) {
  const uses = Array.from({ length: 40 }, () => [
    rand.between(0.1, 17) * HOUR,
    rand.pick([10, 20, 60, 400]),
    rand.between(3, 9),
  ]);
  const flows = new Float32Array(25 * HOUR);
  for (const [at, seconds, flow] of uses) flows.fill(flow, at, at + seconds);
  const litresPerMinute = (t) => flows[Math.floor(t)] + (t > 60 ? more(t) : 0);
  return home({ rate: 10, seconds: 25 * HOUR, litresPerTurn: 0.2, litresPerMinute, right, settings });
}

const leak = (reason, bySecond) => ({ leaks: 1, reason, bySecond });
const withinADay = leak("no-rest", 24 * HOUR + 60);

module.exports = onPaths({
  // 40 L take 40 s.
  "ring: a burst of 60 L a minute": () =>
    home({
      rate: 533,
      seconds: 100,
      litresPerTurn: 0.038,
      litresPerMinute: (t) => 60 * during(t, 30, 60),
      right: leak("flow", 70),
    }),
  "ring: a hose left on": () =>
    home({
      rate: 37,
      seconds: 1800,
      litresPerTurn: 0.038,
      litresPerMinute: (t) => 12 * during(t, 60, 1700),
      settings: { maxVolume: 300 },
      right: leak("volume", 1600),
    }),
  "ring: a day of sound use": (rand) => day(() => 0, {}, rand),
  "ring: a day with a softener and allowed irrigation": (rand) => {
    const [softener, irrigation] = [rand.between(17, 19) * HOUR, rand.between(1, 14) * HOUR];
    const flow = rand.between(6, 14);
    const allowed = [{ minFlow: 0.8 * flow, maxFlow: 1.25 * flow + 9, duration: 3 * HOUR }];
    const more = (t) => 2.5 * during(t, softener, 1.5 * HOUR) + flow * during(t, irrigation, 2 * HOUR);
    return day(more, {}, rand, { allowed });
  },
  "ring: a day with a toilet that refills itself": (rand) => {
    const period = rand.between(300, 3000);
    return day((t) => (t % period < 15 ? 6 : 0), withinADay, rand);
  },
  "ring: a day with a drip that moves the meter in jerks": (rand) => {
    const period = rand.between(120, 600);
    // That is 29 L a day.
    return day((t) => (t % period < 2 ? 0.01 * period : 0), withinADay, rand);
  },
  "ring: a day with 4 L a minute that pauses for 5 s": (rand) =>
    day((t) => (t % 1200 < 5 ? 0 : 4), { leaks: 1, bySecond: 24 * HOUR + 60 }, rand),
});
