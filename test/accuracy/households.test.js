// The scoring of households, on generated ones: a home with an appliance gets one false alert, and then none.
const assert = require("node:assert/strict");
const { spawnSync } = require("node:child_process");
const fs = require("node:fs");
const path = require("node:path");
const { seededRandom } = require("../../dist/lib/numbers");
const { stepsOf } = require("../../scripts/accuracy/households/read");
const { teach } = require("../../scripts/accuracy/households/score");
const { tempFolder } = require("../support/tools");

const [HOUR_MS, DAY_MS] = [3_600_000, 86_400_000];
const START_MS = Date.UTC(2026, 0, 5);
const DAYS = 8;

const row = (ms, seconds, flow) => ({ startMs: START_MS + Math.round(ms), seconds, litres: (flow * seconds) / 60 });
const every = (periodMs, rowAt) => Array.from({ length: (DAYS * DAY_MS) / periodMs }, (_, n) => rowAt(n * periodMs, n));

/** Taps, flushes and showers from 07:00 to 23:00. */
function household() {
  const random = seededRandom(4);
  const use = (ms) => row(ms + 600_000 * random(), [10, 20, 60, 400][Math.floor(4 * random())], 3 + 6 * random());
  return every(HOUR_MS / 2, use).filter(
    ({ startMs }) => (startMs % DAY_MS) / HOUR_MS >= 7 && startMs % DAY_MS < 23 * HOUR_MS,
  );
}

describe("a household that accepts each proposal", () => {
  for (const [name, rows, reason] of [
    ["sprinklers", every(2 * DAY_MS, (ms) => row(ms + 5 * HOUR_MS, 8460, 81)), "flow"],
    ["a garden hose", every(2 * DAY_MS, (ms, n) => row(ms + (16 + n / 2) * HOUR_MS, 3000, 14)), "volume"],
    ["a reverse-osmosis tank", every(DAY_MS, (ms, n) => row(ms + (8 + n) * HOUR_MS, 12_600, 0.25)), "duration"],
    ["a humidifier", every(HOUR_MS, (ms, n) => row(ms, 600 + 300 * (n % 5), 0.38)), "no-rest"],
    ["an ice maker", every(1.5 * HOUR_MS, (ms) => row(ms, 7, 1.2)), "no-rest"],
  ])
    it(`has one false alert for ${name}`, () => {
      const { alerts } = teach({ medium: "water", steps: stepsOf([...household(), ...rows]) });
      assert.deepEqual(
        alerts.map((alert) => alert.reason),
        [reason],
      );
    });

  it("has none for a gas furnace that burns all night beside a pilot light", () => {
    const rows = [row(0, (DAYS * DAY_MS) / 1000, 0.3), ...every(DAY_MS, (ms) => row(ms, 36_000, 47))];
    assert.deepEqual(teach({ medium: "gas", steps: stepsOf(rows) }).alerts, []);
  });
});

describe("npm run accuracy -- --households", () => {
  function score(text) {
    const folder = tempFolder();
    fs.writeFileSync(path.join(folder, "home.csv"), text);
    const args = [require.resolve("../../scripts/accuracy/main"), "--households", folder, "--json"];
    return spawnSync(process.execPath, args, { encoding: "utf8" });
  }

  it("ends with a line of JSON, in which a leak loses the volume limit, and a burst half a minute", () => {
    const { stdout } = score("start,seconds,litres\n2026-01-05T00:00:00,0,0\n2026-01-08T00:00:00,0,0\n");
    const [{ name, days, falseAlerts, medianLoss }] = JSON.parse(stdout.trim().split("\n").at(-1));
    assert.deepEqual([name, days, falseAlerts, medianLoss[60]], ["home", 3, 0, 30]);
    for (const flow of [6, 15, 30]) assert.ok(medianLoss[flow] >= 400 && medianLoss[flow] <= 402);
  });

  it("names the line of a row that it cannot read", () =>
    assert.match(score("start,seconds,litres\n2026-01-05T00:00:00,0,0\nnoon,1,1\n").stderr, /home\.csv, line 3/));
});
