// The RDVD roadside and parking traces, with their authors' labels. Alternate scenes are held out from tuning.
const fs = require("node:fs");
const path = require("node:path");
const { find, load, percent } = require("../files");
const { play, START_MS } = require("../play");

const AUTO = { mode: "baseline", threshold: "auto", clearAfter: 2 };
/** A raise belongs to a label if it comes within this long of it. */
const MARGIN_SECONDS = 1;
/** One of the parking sensors is still settling for this long. */
const SETTLING_MS = 4000;
const LEARNING_MS = 1500;
const HALVES = ["tuning half", "held-out half"];

/** The traces, in groups that have the same labels: several sensors saw each scene. */
async function scenesIn(folder) {
  const labels = JSON.parse(fs.readFileSync(path.join(folder, "labels.json"), "utf8"));
  const scenes = new Map();
  for (const [name, spans] of Object.entries(labels)) {
    const { rows } = await load(path.join(folder, name), { replayUnit: "uT" });
    scenes.set(String(spans), [...(scenes.get(String(spans)) ?? []), { name, rows, spans }]);
  }
  return [...scenes.values()];
}

const halfOf = (scenes, half) => scenes.filter((_, at) => at % 2 === half);

async function secondsOfEvents(rows, settings) {
  const outputs = await play({ rows, node: "alarm", settings: { ...AUTO, ...settings } });
  return outputs.map((messages) => messages.map(({ timestamp }) => (timestamp - START_MS) / 1000));
}

async function scorePasses(traces, settings) {
  const tally = { passes: 0, found: 0, extra: 0 };
  for (const { rows, spans } of traces) {
    const [raises] = await secondsOfEvents(rows, settings);
    const isHit = ([from, to]) => raises.some((at) => at >= from - MARGIN_SECONDS && at <= to + MARGIN_SECONDS);
    const found = spans.filter(isHit).length;
    tally.passes += spans.length;
    tally.found += found;
    tally.extra += Math.max(0, raises.length - found);
  }
  return [percent(tally.found, tally.passes), `of ${tally.passes} passes found; ${tally.extra} false or double raises`];
}

/** Consecutive traces of one length come in threes, which are one sensor's axes. */
function threeAxisStays(traces) {
  const stays = [];
  for (let at = 0; at + 2 < traces.length; at += 3) {
    const axes = traces.slice(at, at + 3).map(({ rows }) => rows);
    if (axes.some(({ length }) => length !== axes[0].length)) continue;
    const rows = axes[0].map(([ms], row) => [ms, axes.map((axis) => axis[row][1][0])]);
    // A car that is already arriving leaves no empty place to learn from.
    if (1000 * traces[at].spans[0][0] < SETTLING_MS + LEARNING_MS) continue;
    stays.push({ ...traces[at], rows: rows.filter(([ms]) => ms >= SETTLING_MS) });
  }
  return stays;
}

async function scoreStays(stays) {
  let right = 0;
  for (const { rows } of stays) {
    const [raises, clears] = await secondsOfEvents(rows, { settleAfter: "never" });
    if (raises.length === 1 && clears.length === 1) right++;
  }
  return [percent(right, stays.length), `of ${stays.length} stays raise once and clear`];
}

async function* scoreVehicles(folder) {
  const traffic = find(folder, "vehicles/traffic");
  const passing = traffic ? await scenesIn(traffic) : [];
  for (const [half, name] of traffic ? HALVES.entries() : []) {
    for (const sensitivity of ["low", "normal", "high"]) {
      const result = await scorePasses(halfOf(passing, half).flat(), { sensitivity, settleAfter: "auto" });
      yield ["alarm", `RDVD traffic, ${name}, ${sensitivity}`, ...result];
    }
  }
  const parking = find(folder, "vehicles/parking");
  const parked = parking ? await scenesIn(parking) : [];
  for (const [half, name] of parking ? HALVES.entries() : []) {
    yield ["alarm", `RDVD parking, ${name}`, ...(await scoreStays(halfOf(parked, half).flatMap(threeAxisStays)))];
  }
}

module.exports = scoreVehicles;
