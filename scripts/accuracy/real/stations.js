// Public recordings of observatories and of RM3100s at homes.
const fs = require("node:fs");
const { find, load, percent } = require("../files");
const { play } = require("../play");

const BLOCK_MS = 3 * 3_600_000;
/** Kp 2+, times ten. */
const QUIET_KP = 23;
const HAMSCI = { orientation: "z,y,-x" };
const W2NAF = { ...HAMSCI, latitude: 41.354, longitude: -75.625 };
const ANCHORAGE = { latitude: 61.2, longitude: -149.9 };

const STORMS = {
  "home-stations/w2naf-20240510-runmag.log": W2NAF,
  "observatory/frd20240510-minutes.csv": { latitude: 38.2, longitude: -77.4 },
  "observatory/cnb20240510-minutes.csv": { latitude: -35.3, longitude: 149.4 },
};
const HOMES = {
  "home-stations/w2naf-20251020-0900-1800-runmag.log": W2NAF,
  "home-stations/AC0G1_OBS2025-10-19T00_00.zip": { ...HAMSCI, latitude: 38.938, longitude: -92.125 },
  "home-stations/obspi-garage-utc-nT.csv": ANCHORAGE,
  "home-stations/obspi-livingroom-minutes.csv": ANCHORAGE,
};

async function replay(file, sensor, settings = {}) {
  const { rows, startMs } = await load(file, sensor);
  return play({ rows, node: "geomag", settings, sensor }, { startMs });
}

/** Eight values a day, by the start of their block. `parse` gives a line's UTC midnight and its values. */
function byBlock(file, parse) {
  const days = fs.readFileSync(file, "utf8").trim().split("\n").map(parse);
  return new Map(days.flatMap(([dayMs, values]) => values.map((value, block) => [dayMs + block * BLOCK_MS, +value])));
}

async function* eskdalemuir(folder) {
  const minutes = find(folder, "observatory/esk200310-10to31.min");
  const indices = find(folder, "observatory/esk200310-K.txt");
  if (!minutes || !indices) return;
  const published = byBlock(indices, (line) => {
    const [day, month, year, , ...values] = line.trim().split(/\s+/);
    return [Date.UTC(year, month - 1, day), values];
  });
  const [, activities] = await replay(minutes, { latitude: 55.3, longitude: -3.2 }, { k9: 750 });
  const errors = activities
    .filter(({ payload }) => payload.final)
    .map(({ payload, timestamp }) => Math.abs(payload.k - published.get(timestamp)));
  const within = (most) => percent(errors.filter((error) => error <= most).length, errors.length);
  yield [
    "geomag",
    "Eskdalemuir, October 2003",
    within(0),
    `of ${errors.length} K values exact; ${within(1)} within one`,
  ];
}

async function* storms(folder) {
  for (const [name, sensor] of Object.entries(STORMS)) {
    const file = find(folder, name);
    if (!file) continue;
    const [, , changes] = await replay(file, sensor);
    const first = (...levels) => {
      const change = changes.find(({ payload }) => levels.includes(payload.level));
      return change ? new Date(change.timestamp).toISOString().slice(11, 16) : "never";
    };
    const earlier = `is red; amber at ${first("amber", "red")}, yellow at ${first("yellow", "amber", "red")} (onset 17:06)`;
    yield ["geomag", name.split("/")[1], first("red"), earlier];
  }
}

async function* homes(folder) {
  const kpFile = find(folder, "home-stations/kp-times-ten.csv");
  if (!kpFile) return;
  const kp = byBlock(kpFile, (line) => [Date.parse(line.split(",")[0]), line.split(",").slice(1)]);
  for (const [name, sensor] of Object.entries(HOMES)) {
    const file = find(folder, name);
    if (!file) continue;
    const [, activities] = await replay(file, sensor);
    const quiet = activities.filter(
      ({ payload, timestamp }) => !payload.final && kp.get(timestamp - (timestamp % BLOCK_MS)) <= QUIET_KP,
    );
    const alerted = quiet.filter(({ payload }) => payload.level !== "green");
    const hours = Math.round(quiet.length / 60);
    yield ["geomag", name.split("/")[1], percent(alerted.length, quiet.length), `of ${hours} quiet hours alerted`];
  }
}

module.exports = async function* (folder) {
  for (const part of [eskdalemuir, storms, homes]) yield* part(folder);
};
