// The files are in forms/, and EXPECTED.md there says what each holds.
const assert = require("node:assert/strict");
const fs = require("node:fs");
const path = require("node:path");
const { deploy, replay, undeploy } = require("../../support/flow");
const { series } = require("../../support/recordings");
const { assertNear, sum, until } = require("../../support/tools");

const MEASURE = { m: { type: "measure" } };
const DAY_MS = 86_400_000;
const TEN_PM = Date.UTC(2024, 4, 10, 22);
const fileOf = (name) => path.join(__dirname, "forms", name);

const UNTIMED = { stepMs: 250 };
const SINCE_BOOT = { stepMs: 20 };
const REFUSED = {
  "accel-only.csv": /no magnetic field.*accelerometer/,
  "all-gaps.min": /^(?!.*replayColumns).*only gaps/,
};
/** What differs from 24 readings a second apart from TEN_PM, without a warning. The first match counts. */
const FORMS = [
  [
    /^two-by-(prefix|topic)/,
    { ...UNTIMED, warning: /several sensors: "mag(1|.garden)", "mag(2|.shed)".*replaySensor/ },
  ],
  [/^two-by/, { startMs: TEN_PM, warning: /several sensors: "garden", "shed".*replaySensor/ }],
  [/^(time-|unit-mut)/, { stepMs: 250, settings: { rate: 37 } }],
  [/^(unit-|topic-per)/, UNTIMED],
  [/^sam3/, { startMs: TEN_PM + 3 * DAY_MS }],
  [/^counts-bare/, { ...UNTIMED, within: 0.008, warning: /read as counts at cycle count 200.*replayUnit/ }],
  [/^counts/, { startMs: TEN_PM, within: 0.008 }],
  [/^motioncal\.txt/, { ...UNTIMED, within: 0.051 }],
  [/^(labels|sketch|motioncal|units|tuples|lists)/, UNTIMED],
  [/^px4/, SINCE_BOOT],
  [/^ide/, { clockMs: 45_250_000, stepMs: 500 }],
  [/^mixed/, { clockMs: TEN_PM % DAY_MS }],
  [/^toolbox/, { clockMs: (TEN_PM % DAY_MS) + 250 }],
  [/^sec-nsec/, { startMs: TEN_PM, stepMs: 250 }],
  [/^(tesla|minicom)/, { startMs: TEN_PM + 250 }],
  [/^ros/, { startMs: TEN_PM + 250, warning: /read as G\./ }],
  [/^phone/, { startMs: TEN_PM, settings: { replayUnit: "uT" }, offset: [-200, -200, -450] }],
  [/^missing/, { startMs: TEN_PM, stepMs: 60_000, lost: 7 }],
  [/./, { startMs: TEN_PM }],
];

describe("files as people save them", () => {
  afterEach(undeploy);

  for (const name of fs
    .readdirSync(fileOf(""))
    .filter((each) => !/^(own-log|zero-rows)|\.md$/.test(each) && !REFUSED[each])) {
    const [, form] = FORMS.find(([pattern]) => pattern.test(name));
    const { stepMs = 1000, within = 1e-6, offset = [0, 0, 0], lost = 0 } = form;
    it(`reads ${name}`, async () => {
      const { m, warnings } = await replay(fileOf(name), MEASURE, { rate: 4, ...form.settings });
      const readings = series(24, (n) =>
        [20.1 + 0.03 * n, -5.2 - 0.02 * n, 45.3 + 0.01 * n].map((value, axis) => value + offset[axis]),
      );
      assertNear(
        m.all.map(({ payload: { x, y, z } }) => [x, y, z]),
        readings,
        within,
      );
      const firstMs = m.all[0].timestamp;
      assertNear(
        m.all.map(({ timestamp }) => timestamp - firstMs),
        series(24, (n) => (n + (n < 5 ? 0 : lost)) * stepMs),
        0.001,
      );
      assert.deepEqual([firstMs, firstMs % DAY_MS], [form.startMs ?? firstMs, form.clockMs ?? firstMs % DAY_MS]);
      assert.equal(sum(m.all.map(({ rm3100 }) => rm3100.lost)), lost);
      assert.match(warnings().join(), form.warning ?? /^$/);
    });
  }

  for (const [name, text] of Object.entries(REFUSED)) {
    it(`refuses ${name}`, async () => {
      const { m } = await deploy({ interface: "replay", replayFile: fileOf(name) }, MEASURE);
      assert.match((await until(() => m.errors[0])).message, text);
    });
  }

  for (const [name, lost] of [
    ["own-log-with-lost.csv", 27],
    ["zero-rows.jsonl", 4],
  ]) {
    it(`counts ${lost} lost readings in ${name}`, async () => {
      const { m } = await replay(fileOf(name), MEASURE);
      assert.deepEqual([m.all.length, sum(m.all.map(({ rm3100 }) => rm3100.lost))], [24, lost]);
    });
  }

  for (const name of fs.readdirSync(fileOf("")).filter((each) => each.startsWith("two-by"))) {
    it(`plays the sensor that replaySensor names in ${name}, and lists them if it names none`, async () => {
      const { m, warnings } = await replay(fileOf(name), MEASURE, {
        replaySensor: name.includes("prefix") ? "mag2" : "shed",
      });
      assertNear(
        m.all.map(({ payload }) => payload.x),
        series(24, (n) => 30.1 + 0.03 * n),
        1e-6,
      );
      assert.deepEqual(warnings(), []);
      const refused = await deploy({ interface: "replay", replayFile: fileOf(name), replaySensor: "attic" }, MEASURE);
      assert.match((await until(() => refused.m.errors[0])).message, /no sensor "attic". It has .*(shed|mag2)/);
    });
  }

  it("names the unit as the cure for a field with a large offset", async () => {
    assert.match((await replay(fileOf("phone-uncalibrated.csv"), MEASURE)).warnings().join(), /set replayUnit/);
  });

  it("lets a position settle whole numbers, and scales counts by each axis's cycle count", async () => {
    const placed = await replay(fileOf("counts-bare.csv"), MEASURE, { latitude: 41, longitude: -76 });
    assert.deepEqual([placed.m.all[0].payload.x.toFixed(1), placed.warnings()], ["20.1", []]);
    const { m } = await replay(fileOf("counts-named.csv"), MEASURE, { cycleCountX: 100 });
    assertNear(m.all[0].payload, { x: 1506 / 38.21, z: 45.3 }, 0.01);
  });
});
