// Scores the leak rules and "This was normal" on a household's use.
const { DAY_MS, round } = require("../../../dist/lib/numbers");
const { Home, propertiesFor } = require("./home");

const HOUR_MS = 3_600_000;
/** In litres a minute. */
const LEAK_FLOWS = [6, 15, 30, 60];
/** A cistern whose flap leaks: 1.5 L in 15 s, every 20 minutes. */
const TOILET = { flow: 6, refillMs: 15_000, everyMs: 1_200_000 };
/** How many leaks of each kind are added, how long the home has been watched before each, and how long it is followed. */
const TRIALS = {
  leak: { count: 200, beforeMs: 4 * HOUR_MS, longestMs: 8 * HOUR_MS },
  toilet: { count: 40, beforeMs: DAY_MS, longestMs: 4 * DAY_MS },
};
/** Multiples of it spread evenly over the period, and over the hours of the day. */
const GOLDEN_RATIO = (1 + Math.sqrt(5)) / 2;

/** The household's flow from a moment on, as [until when, litres a minute]. At its end it begins again, at the same hour. */
function* flowsFrom(steps, fromMs) {
  const periodMs = DAY_MS * Math.ceil((steps.at(-1)[0] - steps[0][0] + 1) / DAY_MS);
  let index = Math.max(
    0,
    steps.findLastIndex(([ms]) => ms <= fromMs),
  );
  for (let shiftMs = 0; ; shiftMs += periodMs) {
    for (; index < steps.length; index++)
      yield [shiftMs + (steps[index + 1]?.[0] ?? steps[0][0] + periodMs), steps[index][1]];
    index = 0;
  }
}

/** Plays the whole period. After each alert, once its use is over, the owner accepts the proposal. */
function teach({ steps, medium }) {
  const home = new Home(propertiesFor(medium), steps[0][0]);
  let answered = 0;
  const mustAnswer = () => home.alerts.length > answered && !home.isFlowing;
  for (const [index, [untilMs]] of steps.entries())
    while (home.nowMs < untilMs) {
      home.run(steps[index - 1][1], untilMs, mustAnswer);
      if (!mustAnswer()) continue;
      answered = home.alerts.length;
      home.acceptProposal();
    }
  return home;
}

/** The time from the start of a leak until its first alert. `leakAt` gives its flow at an age, and for how long that holds. */
function timeToFindMs(steps, properties, startMs, { beforeMs, longestMs }, leakAt) {
  const home = new Home(properties, startMs - beforeMs);
  const isFound = () => home.alerts.at(-1)?.atMs > startMs;
  for (const [untilMs, flow] of flowsFrom(steps, home.nowMs))
    while (home.nowMs < untilMs) {
      const ageMs = home.nowMs - startMs;
      if (isFound()) return ageMs;
      if (ageMs >= longestMs) return Infinity;
      const [added, forMs] = ageMs < 0 ? [0, -ageMs] : leakAt(ageMs);
      home.run(flow + added, Math.min(untilMs, home.nowMs + forMs, startMs + longestMs), isFound);
    }
}

/** The median and the 90th percentile of the time to find a leak, in ms. */
function timesToFind(steps, properties, trials, leakAt) {
  const [firstMs, lastMs] = [steps[0][0], steps.at(-1)[0]];
  const timesMs = Array.from({ length: trials.count }, (_, n) => {
    const startMs = Math.round(firstMs + (((n + 1) * GOLDEN_RATIO) % 1) * (lastMs - firstMs));
    return timeToFindMs(
      steps,
      properties,
      startMs,
      { ...trials, beforeMs: Math.min(trials.beforeMs, startMs - firstMs) },
      leakAt,
    );
  }).sort((a, b) => a - b || 0);
  return [0.5, 0.9].map((quantile) => timesMs[Math.floor(quantile * trials.count)]);
}

function toiletAt(ageMs) {
  const phaseMs = ageMs % TOILET.everyMs;
  return phaseMs < TOILET.refillMs ? [TOILET.flow, TOILET.refillMs - phaseMs] : [0, TOILET.everyMs - phaseMs];
}

/** A leak that is not found has the value null. */
function scoreHousehold(household) {
  const { name, medium, steps } = household;
  const { alerts, properties } = teach(household);
  const finite = (value, decimals) => (Number.isFinite(value) ? round(value, decimals) : null);
  const losses = LEAK_FLOWS.map((flow) =>
    timesToFind(steps, properties, TRIALS.leak, () => [flow, Infinity]).map((ms) => finite((flow * ms) / 60_000, 0)),
  );
  const lossAt = (rank) => Object.fromEntries(LEAK_FLOWS.map((flow, index) => [flow, losses[index][rank]]));
  const toiletMs = medium === "water" ? timesToFind(steps, properties, TRIALS.toilet, toiletAt) : [];
  return {
    name,
    days: round((steps.at(-1)[0] - steps[0][0]) / DAY_MS, 1),
    falseAlerts: alerts.length,
    medianLoss: lossAt(0),
    p90Loss: lossAt(1),
    toiletHours: { median: finite(toiletMs[0] / HOUR_MS, 1), p90: finite(toiletMs[1] / HOUR_MS, 1) },
    alerts: alerts.map(({ reason, atMs }) => ({ reason, time: new Date(atMs).toISOString().slice(0, 19) })),
    allowed: properties.allowed ?? [],
  };
}

module.exports = { flowsFrom, LEAK_FLOWS, scoreHousehold, teach };
