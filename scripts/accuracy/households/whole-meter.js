// Checks the scoring's shortcut: on a few days, the whole meter must raise the same alerts from a generated magnet.
const { DAY_MS, seededRandom } = require("../../../dist/lib/numbers");
const { play } = require("../play");
const { Home, propertiesFor } = require("./home");
const { flowsFrom } = require("./score");

const SAMPLE_MS = 50;
/** At that rate, this follows 130 L a minute. */
const LITRES_PER_TURN = 0.25;
/** The magnet turns for so long before the day begins, so that its pattern is known. */
const LEAD = { ms: 60_000, turningMs: 20_000, flow: 10 };
const MOST_DAYS = 3;
/** The meter takes some seconds to see a flow start and stop. */
const TOLERANCE_MS = 60_000;

function* rowsOf(steps, dayMs) {
  const random = seededRandom(1);
  const noise = () => 0.05 * (random() - 0.5);
  const lead = [
    [dayMs - LEAD.ms + LEAD.turningMs, LEAD.flow],
    [dayMs, 0],
  ];
  let [nowMs, turns] = [dayMs - LEAD.ms, 0];
  for (const flows of [lead, flowsFrom(steps, dayMs)])
    for (const [untilMs, flow] of flows)
      for (; nowMs < untilMs; nowMs += SAMPLE_MS) {
        if (nowMs >= dayMs + DAY_MS) return;
        turns += (flow * SAMPLE_MS) / 60_000 / LITRES_PER_TURN;
        const radians = 2 * Math.PI * turns;
        const field = [20 + 10 * Math.cos(radians), -5 + 6 * Math.sin(radians), 45];
        yield [nowMs - dayMs + LEAD.ms, field.map((value) => value + noise())];
      }
}

async function agreesOn(steps, dayMs, properties) {
  const home = new Home(properties, dayMs);
  for (const [untilMs, flow] of flowsFrom(steps, dayMs)) {
    home.run(flow, Math.min(untilMs, dayMs + DAY_MS));
    if (untilMs >= dayMs + DAY_MS) break;
  }
  const settings = { ...properties, volumePerTurn: LITRES_PER_TURN, reportEvery: 3600 };
  const [, events] = await play({ node: "meter", settings, rows: rowsOf(steps, dayMs) }, { startMs: dayMs - LEAD.ms });
  const alerts = events.filter(({ meter }) => meter.event === "leak");
  const isSame = ({ meter, timestamp }, index) =>
    meter.reason === home.alerts[index].reason && Math.abs(timestamp - home.alerts[index].atMs) <= TOLERANCE_MS;
  return alerts.length === home.alerts.length && alerts.every(isSame);
}

/** Plays the days of the first alerts, or else one from the middle, before and after the home was taught. */
async function checkWholeMeter({ steps, medium }, { alerts, allowed }) {
  const timesMs = alerts.length > 0 ? alerts.map(({ time }) => Date.parse(`${time}Z`)) : [steps[steps.length >> 1][0]];
  const daysMs = [...new Set(timesMs.map((ms) => Math.max(steps[0][0], ms - (ms % DAY_MS))))].slice(0, MOST_DAYS);
  const results = [];
  for (const dayMs of daysMs)
    for (const rows of allowed.length > 0 ? [[], allowed] : [[]])
      results.push(await agreesOn(steps, dayMs, { ...propertiesFor(medium), allowed: rows }));
  return { played: results.length, agreed: results.filter(Boolean).length };
}

module.exports = { checkWholeMeter };
