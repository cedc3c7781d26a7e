const assert = require("node:assert/strict");
const fs = require("node:fs");
const path = require("node:path");
const { replay, undeploy } = require("../../support/flow");
const { noise, recording, series } = require("../../support/recordings");
const { assertNear, tempFile, tempFolder } = require("../../support/tools");

const MINUTE_MS = 60_000;
const DAY = 1440;
const startMs = Date.UTC(2025, 2, 1);
/** A field with x moved by an amount in nT. */
const moved = (nanotesla) => [20 + nanotesla / 1000, -5, 45];
const minutesFile = (fields, from = 0) => recording(fields, { stepMs: MINUTE_MS, startMs: startMs + from * MINUTE_MS });
const minuteOf = ({ timestamp }) => (timestamp - startMs) / MINUTE_MS;
const finals = (g) => g.out[1].filter(({ payload }) => payload.final);

async function run(file, settings) {
  return (await replay(file, { g: { type: "geomag", ...settings } })).g;
}

describe("minute values", () => {
  afterEach(undeploy);

  it("follow the INTERMAGNET Gaussian", async () => {
    const random = noise(1);
    const seconds = series(400, () => 100 * random());
    const g = await run(recording(seconds.map(moved), { startMs }));
    assert.deepEqual(g.out[0].map(minuteOf), [1, 2, 3, 4, 5, 6]);
    const weights = series(91, (n) => Math.exp(-((n - 45) ** 2) / (2 * 15.8734 ** 2)));
    const weighted = (values) => weights.reduce((sum, weight, n) => sum + weight * values(n), 0);
    const x = 20_000 + weighted((n) => seconds[135 + n]) / weighted(() => 1);
    assertNear(
      g.out[0][2].payload,
      { x, y: -5000, z: 45_000, h: Math.hypot(x, 5000), f: Math.hypot(x, 5000, 45_000) },
      0.011,
    );
  });

  for (const [name, stepMs, has] of [
    ["37 Hz", 27, () => true],
    ["0.075 Hz", 13_333, () => true],
    ["seven seconds in eight", 1000, (n) => n % 8],
  ]) {
    it(`come from ${name}`, async () => {
      const fields = series(Math.ceil(250_000 / stepMs), (n) => (has(n) ? moved((n * stepMs) / 10_000) : null));
      const g = await run(recording(fields, { startMs, stepMs }));
      assertNear(
        g.out[0].map(({ payload }) => payload.x),
        [20_006, 20_012, 20_018],
        0.05,
      );
    });
  }

  it("leave a gap a gap", async () => {
    const g = await run(
      recording(
        series(420, (n) => (n > 165 && n < 195 ? null : moved(0))),
        { startMs },
      ),
    );
    assert.deepEqual(g.out[0].map(minuteOf), [1, 2, 4, 5, 6]);
  });

  it("pass through from input that is one a minute", async () => {
    const g = await run(minutesFile([1, 9, null, 4].map((value) => value && moved(value))));
    assert.deepEqual(
      g.out[0].map((msg) => [minuteOf(msg), msg.payload.x]),
      [
        [0, 20_001],
        [1, 20_009],
        [3, 20_004],
      ],
    );
  });
});

describe("geomagnetic activity", () => {
  const quietDay = (minute) =>
    45 * Math.sin((2 * Math.PI * minute) / DAY) + 20 * Math.sin((4 * Math.PI * minute) / DAY);
  afterEach(undeploy);

  it("gives each block one final K, stamped with its start, on the station's scale", async () => {
    const ranges = [0, 7, 14, 30, 55, 95, 160, 260, 400, 700];
    const wave = (minute) => (ranges[Math.floor(minute / 180)] / 2) * Math.sin((2 * Math.PI * minute) / 60);
    const g = await run(minutesFile(series(1800, (minute) => moved(wave(minute)))));
    assert.deepEqual(
      finals(g).map((msg) => [minuteOf(msg) / 180, msg.payload.k]),
      series(10, (k) => [k, k]),
    );
    assert.equal(g.out[1].length, 1810);
  });

  it("learns the quiet day from past days, and takes it off", async () => {
    const g = await run(minutesFile(series(3 * DAY, (minute) => moved(quietDay(minute)))));
    assert.deepEqual(
      [0, 8, 16].map((block) => finals(g)[block].payload.quietDays),
      [0, 1, 2],
    );
    assert.ok(
      finals(g)
        .slice(16)
        .every(({ payload }) => payload.k === 0 && payload.activity < 3),
    );
  });

  it("announces each level once, with a sentence, and does not chatter", async () => {
    const storm = (minute) =>
      minute < 400 || minute > 700 ? 0 : Math.min(minute - 400, 700 - minute) * -1.7 + 6 * Math.sin(minute / 2);
    const g = await run(minutesFile(series(900, (minute) => moved(storm(minute)))), { name: "Garden" });
    assert.deepEqual(
      g.out[2].map(({ payload }) => payload.level),
      ["yellow", "amber", "red", "amber", "yellow", "green"],
    );
    assert.match(g.out[2][2].payload.text, /^Garden: geomagnetic activity rose to red \(2\d\d nT, local K \d\)\./);
  });

  it("raises no alert for a spike or a passing car", async () => {
    const disturbance = (second) => (second === 1000 ? 300_000 : second >= 2390 && second < 2410 ? 8000 : 0);
    const g = await run(
      recording(
        series(3600, (second) => moved(disturbance(second))),
        { startMs },
      ),
    );
    assert.deepEqual([g.out[2], Math.max(...g.out[1].map(({ payload }) => payload.k))], [[], 0]);
  });

  it("does not announce a level again after a restart in a storm", async () => {
    const logFolder = tempFolder();
    const strength = (minute) => Math.min(1, Math.max(0, minute - 300) / 26);
    const fields = series(360, (minute) => moved(-strength(minute) * (130 + 15 * Math.sin(minute / 4))));
    const before = await run(minutesFile(fields.slice(0, 340)), { logFolder });
    const after = await run(minutesFile(fields.slice(340), 340), { logFolder });
    assert.deepEqual([before.out[2].at(-1).payload.level, after.out[1][0].payload.level], ["amber", "amber"]);
    assert.deepEqual(after.out[2], []);
  });

  it("rebuilds its curve from the log after a restart", async () => {
    const logFolder = tempFolder();
    await run(minutesFile(series(2 * DAY, (minute) => moved(quietDay(minute)))), { logFolder });
    const g = await run(
      minutesFile(
        series(400, (minute) => moved(quietDay(minute))),
        2 * DAY,
      ),
      { logFolder },
    );
    assert.deepEqual([g.out[1][0].payload.quietDays, finals(g)[1].payload.k], [2, 0]);
  });
});

describe("the station log", () => {
  const fields = series(30, (minute) => (minute === 12 ? null : moved(1.25 * minute)));
  const nameOf = (day) => `tst2025030${day}vmin-replay.min`;
  const brief = ({ timestamp, payload: { x, y, z } }) => [timestamp, x, y, z];
  afterEach(undeploy);

  it("is one marked IAGA-2002 file a day, which replays equal", async () => {
    const logFolder = path.join(tempFolder(), "new");
    const g = await run(minutesFile(fields, DAY - 20), { logFolder, station: "TST" });
    assert.deepEqual(fs.readdirSync(logFolder), [nameOf(1), nameOf(2)]);
    const text = [1, 2].map((day) => fs.readFileSync(path.join(logFolder, nameOf(day)), "latin1")).join("");
    assert.ok(
      text
        .trimEnd()
        .split("\n")
        .every((line) => line.length === 70),
    );
    assert.match(text, /^ Format {17}IAGA-2002 +\|\n Source of Data {9}Replayed data/);
    assert.deepEqual((await run(tempFile(text))).out[0].map(brief), g.out[0].map(brief));
  });

  it("is whole again after a power cut at any point, with nothing doubled", async () => {
    const settings = { logFolder: tempFolder(), station: "TST" };
    const file = path.join(settings.logFolder, nameOf(1));
    await run(minutesFile(fields), settings);
    const whole = fs.readFileSync(file, "latin1");
    for (const [length, tail] of [
      [0, ""],
      [100, ""],
      [whole.length - 300, ""],
      [whole.length - 1, ""],
      [whole.length - 90, "\0".repeat(500)],
    ]) {
      fs.writeFileSync(file, whole.slice(0, length) + tail);
      await run(minutesFile(fields), settings);
      assert.equal(fs.readFileSync(file, "latin1"), whole);
    }
  });

  it("keeps lines that its owner added or edited when it mends a file", async () => {
    const settings = { logFolder: tempFolder(), station: "TST" };
    const file = path.join(settings.logFolder, nameOf(1));
    await run(minutesFile(fields), settings);
    const edited = fs
      .readFileSync(file, "latin1")
      .replace(/^(?=\S+ 00:00:)/m, " # mast moved\n")
      .replace(/^(?=\S+ 00:05:)/m, "2025-03-01 00:04:30 mower\r\n");
    fs.writeFileSync(file, edited.slice(0, -100), "latin1");
    await run(minutesFile(fields), settings);
    assert.match(edited, /mast moved[^]*mower/);
    assert.equal(fs.readFileSync(file, "latin1"), edited);
  });

  it("stays evenly spaced when the clock goes back to before its first record", async () => {
    const settings = { logFolder: tempFolder(), station: "TST" };
    await run(minutesFile(fields, 100), settings);
    await run(minutesFile(fields, 20), settings);
    const times = fs.readFileSync(path.join(settings.logFolder, nameOf(1)), "latin1").match(/^2025\S+ \S+/gm);
    assert.deepEqual(
      times.map((time) => minuteOf({ timestamp: Date.parse(`${time}Z`) })),
      series(110, (n) => n + 20),
    );
  });

  it("gives the sensor's interval, and warns of what other readers would get wrong", async () => {
    const logFolder = tempFolder();
    const file = recording(
      series(400, () => [20, -5, 90]),
      { startMs, stepMs: 500 },
    );
    const { g, warnings } = await replay(file, { g: { type: "geomag", logFolder, station: "HOME" } });
    const text = fs.readFileSync(path.join(logFolder, "home20250301vmin-replay.min"), "latin1");
    assert.match(text, /Digital Sampling {7}0\.5 second [^]* 20000\.00 {2}-5000\.00 {2}99999\.00 {2}99999\.00\n$/);
    assert.match(g.errors.map(({ message }) => message).join("\n"), /^[^\n]*from 88888 nT up[^\n]*$/);
    assert.doesNotMatch(warnings().join(), /station/);
  });

  it("reports an unwritable folder once, while the outputs go on", async () => {
    const g = await run(minutesFile(fields), { logFolder: path.join(tempFile("a file"), "folder") });
    assert.deepEqual([g.out[0].length, g.errors.length], [29, 1]);
    assert.match(g.errors[0].message, /Cannot write to logFolder/);
  });

  it("leaves someone else's file alone", async () => {
    const file = path.join(tempFolder(), nameOf(1));
    fs.writeFileSync(file, "notes\n");
    const g = await run(minutesFile(fields), { logFolder: path.dirname(file), station: "TST" });
    assert.deepEqual([fs.readFileSync(file, "utf8"), g.errors.length], ["notes\n", 1]);
  });
});
