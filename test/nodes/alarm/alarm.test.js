const assert = require("node:assert/strict");
const fs = require("node:fs");
const path = require("node:path");
const { deploy, replay, undeploy } = require("../../support/flow");
const { recording, series, START_MS } = require("../../support/recordings");
const { tempFolder, until } = require("../../support/tools");

/** Plays one x value a second. The events come back as "second state". */
async function eventsOf(settings, values) {
  const { a } = await replay(recording(values.map((x) => [x, 0, 0])), { a: { type: "alarm", ...settings } });
  assert.ok(
    a.out[0].every(({ alarm }) => alarm.state === "raised") && a.out[1].every(({ alarm }) => alarm.state === "cleared"),
  );
  return a.all.map(({ timestamp, alarm }) => `${(timestamp - START_MS) / 1000} ${alarm.state}`).join(", ");
}

describe("rm3100-alarm", () => {
  const baseline = { mode: "baseline", threshold: 2, baselineTime: 15 };
  afterEach(undeploy);

  const cases = {
    "speaks on changes only": [{ xHigh: 10 }, [5, 10, 11, 12, 11, 9, 9], "2 raised, 5 cleared"],
    "takes signed limits": [{ xLow: -20, xHigh: -10 }, [-15, 15, -15, -25], "1 raised, 2 cleared, 3 raised"],
    "watches the magnitude": [{ magnitudeHigh: 10 }, [5, -11, 5], "1 raised, 2 cleared"],
    "clears only past the hysteresis": [{ xHigh: 10, xHysteresis: 2 }, [11, 9, 8.5, 11, 8], "0 raised, 4 cleared"],
    "raises only once a breach has held": [{ xHigh: 10, raiseAfter: 2 }, [11, 11, 5, 11, 11, 11], "5 raised"],
    "clears only once calm has held": [
      { xHigh: 10, clearAfter: "1,5" },
      [11, 5, 5, 11, 5, 5, 5],
      "0 raised, 6 cleared",
    ],
    "keeps raises apart by the lockout": [
      { xHigh: 10, lockout: 4 },
      [11, 5, 11, 5, 11],
      "0 raised, 1 cleared, 4 raised",
    ],
    "holds a latch": [{ xHigh: 10, latch: true }, [11, 5, 11, 5], "0 raised"],
    "raises at each move of a relative window that starts blank": [
      { mode: "relative", xHysteresis: 1 },
      [20, 20.9, 22, 24, 24.5],
      "2 raised, 3 raised, 4 cleared",
    ],
    "follows slow drift in baseline mode": [baseline, series(600, (n) => 20 + n / 20), ""],
    "does not swallow an event in progress": [
      baseline,
      series(200, (n) => (n >= 50 && n < 150 ? 23 : 20)),
      "50 raised, 150 cleared",
    ],
    "clears in baseline mode only within 0.8 of the threshold": [
      baseline,
      [...series(10, () => 20), 23, 21.9, 21.7, 21.5],
      "10 raised, 13 cleared",
    ],
    "takes a lasting change as the new background": [
      baseline,
      series(400, (n) => (n < 50 ? 20 : 30)),
      "50 raised, 200 cleared",
    ],
  };
  for (const [title, [settings, values, expected]] of Object.entries(cases)) {
    it(title, async () => assert.equal(await eventsOf(settings, values), expected));
  }

  it("sends the field, a sentence or a boolean, for any number of alarms on one sensor", async () => {
    const nodes = Object.fromEntries(
      ["field", "text", "boolean"].map((output) => [output, { type: "alarm", output, xLow: -3 }]),
    );
    const flow = await replay(
      recording([
        [-4, 0, 3],
        [0, 0, 3],
      ]),
      nodes,
      { name: "Gate" },
    );
    assert.deepEqual(flow.field.all[0].payload, { x: -4, y: 0, z: 3, magnitude: 5 });
    assert.equal(flow.text.all[0].payload, "Gate: magnetic field x is -4 µT, below the limit of -3 µT.");
    assert.deepEqual(
      flow.boolean.all.map(({ payload }) => payload),
      [true, false],
    );
  });

  it("gives an event's peak and duration when it clears", async () => {
    const file = recording([20, 20, 20, 20, 17, 11, 16, 20, 20, 20].map((x) => [x, 0, 0]));
    const { car, low } = await replay(file, {
      car: { type: "alarm", ...baseline, clearAfter: 2 },
      low: { type: "alarm", xLow: 18 },
    });
    const ended = ({ out }) =>
      out[1].map(({ alarm }) => [alarm.peak, alarm.duration, alarm.text.split("cleared. ")[1]]);
    assert.deepEqual(ended(car), [[9, 3, "It lasted 3 s, and the largest change was 9 µT."]]);
    assert.deepEqual(ended(low), [[11, 3, "It lasted 3 s, and x reached 11 µT."]]);
  });

  it("sends a fault as true, where the payload is a boolean", async () => {
    const sensor = { interface: "replay", replayFile: path.join(tempFolder(), "late.csv"), replaySpeed: 0 };
    const { a } = await deploy(sensor, { a: { type: "alarm", xHigh: 10, output: "boolean" } });
    await until(() => a.all.length);
    fs.renameSync(recording([[1, 2, 3]]), sensor.replayFile);
    await a.finished();
    assert.deepEqual(
      a.out[2].map(({ alarm, payload }) => `${alarm.state} ${payload}`),
      ["fault true", "recovered false"],
    );
  });

  it("takes new limits, and a reset of its latch", async () => {
    const { a } = await deploy({ interface: "simulator" }, { a: { type: "alarm", zHigh: 100, latch: true } });
    assert.equal((await a.ask({ command: "configure", settings: { zHigh: 40 } })).alarm.state, "raised");
    await until(() => a.status.text === "sim raised");
    a.send({ command: "configure", settings: { zHigh: 100 } });
    assert.equal((await a.ask({ command: "reset" })).alarm.state, "cleared");
  });
});
