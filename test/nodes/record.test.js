const assert = require("node:assert/strict");
const fs = require("node:fs");
const path = require("node:path");
const { LineFile } = require("../../dist/lib/files/line-file");
const { makeScene } = require("../../scripts/accuracy/scenes");
const { assertRefused, deploy, replay, undeploy } = require("../support/flow");
const { recording, series, START_MS } = require("../support/recordings");
const { assertNear, tempFile, tempFolder, until } = require("../support/tools");

const FIELD = { x: 20.5, y: -5.5, z: 45.5 };
const CORRECTED = {
  orientation: "y,x,-z",
  calibration: JSON.stringify({
    offset: [3, -2, 1],
    matrix: [
      [1.02, 0.01, 0],
      [0.01, 0.98, 0],
      [0, 0, 1],
    ],
  }),
};
const rowsOf = (file) => fs.readFileSync(file, "latin1").trimEnd().split("\n").slice(1);
const steady = (count, options) =>
  recording(
    series(count, () => [20.5, -5.5, 45.5]),
    options,
  );

/** A record node on a sensor that the test feeds, with a reading for each of these seconds. */
async function fed(settings, folder = tempFolder()) {
  const flow = await deploy(
    { interface: "flow" },
    { i: { type: "input" }, r: { type: "record", folder, ...settings }, m: { type: "measure" } },
  );
  async function feed(from, count) {
    const before = flow.m.all.length;
    flow.i.send({ payload: series(count, (n) => ({ ...FIELD, timestamp: START_MS + 1000 * (from + n) })) });
    await until(() => flow.m.all.length === before + count);
  }
  return { ...flow, feed, folder };
}

describe("rm3100-record", () => {
  afterEach(undeploy);

  for (const [name, sensor] of [
    ["cars pass a parked one", { ...CORRECTED, humFilter: true, rate: 18 }],
    ["backflow that returns, ring", CORRECTED],
    ["a substorm", CORRECTED],
  ]) {
    it(`writes a file that gives the same events at the same times, for "${name}"`, async () => {
      const { rows, node, settings } = makeScene(name, 1);
      const source = tempFile(
        `ms,x,y,z\n${[...rows].map(([ms, field]) => `${Date.UTC(2025, 2, 10) + ms},${field}\n`).join("")}`,
      );
      const nodes = { n: { type: node, ...settings } };
      const eventsOf = ({ out }) =>
        [out[1], out[2]]
          .flat()
          .concat(node === "alarm" ? out[0] : [])
          .map(({ timestamp }) => timestamp);
      const { n, r } = await replay(source, { ...nodes, r: { type: "record", folder: tempFolder() } }, sensor);
      const file = tempFile(r.all.map(({ filename }) => fs.readFileSync(filename, "latin1")).join(""));
      assert.ok(eventsOf(n).length > 1);
      assertNear(eventsOf((await replay(file, nodes, sensor)).n), eventsOf(n), 0.01);
      const plain = await replay(file, nodes);
      assertNear(eventsOf(plain.n), eventsOf(n), node === "geomag" ? 0 : 300);
      assert.deepEqual(
        plain.warnings().filter((text) => /recording/.test(text)),
        [],
      );
    });
  }

  it("has a file for each UTC day, with the temperature, the losses and only the enabled axes", async () => {
    const source = tempFile(
      "time,x,y,z,temp,lost\n2024-05-10T23:59:59Z,20.5,-5.5,45.5,-3.25,0\n2024-05-11T00:00:01.25Z,20.5,-5.5,45.5,-3.5,2\n",
    );
    const { r } = await replay(
      source,
      { r: { type: "record", name: "../Gate", folder: tempFolder() } },
      { axes: "xz" },
    );
    assert.match(
      r.all.map(({ filename }) => path.basename(filename)).join(),
      /^Gate-replay-xz_2024-05-10_\w{6}\.csv,Gate-replay-xz_2024-05-11_/,
    );
    const { payload, timestamp, rm3100 } = (await replay(r.all[1].filename, { m: { type: "measure" } })).m.all[0];
    assert.deepEqual(
      [payload.z, payload.y, payload.temperature, timestamp % 10_000, rm3100.lost],
      [45.5, undefined, -3.5, 1250, 2],
    );
  });

  it("saves a clip around each timestamp, and joins those that overlap", async () => {
    const { r, feed } = await fed({ mode: "clips", before: 5, after: 3 });
    await feed(0, 21);
    for (const msg of [{}, { timestamp: START_MS + 26_000 }, { timestamp: START_MS + 60_000 }]) r.send(msg);
    await feed(21, 60);
    await until(() => r.all.length === 2);
    const seconds = r.all.map(({ filename }) =>
      rowsOf(filename).map((row) => (Date.parse(row.slice(0, 27)) - START_MS) / 1000),
    );
    assert.deepEqual(seconds, [series(15, (n) => 15 + n), series(9, (n) => 55 + n)]);
    assert.match((await r.ask({ timestamp: START_MS - 9e6 })).message, /no samples around/);
    assert.match((await r.ask({ timestamp: "soon" })).message, /msg\.timestamp must be/);
  });

  it("stays within keepMegabytes, by deleting only its own oldest files", async () => {
    const folder = tempFolder();
    const others = ["notes.csv", "rm3100-replay_2020-01-01_abcdef.csv"];
    for (const name of others) fs.writeFileSync(path.join(folder, name), "x".repeat(200_000));
    await replay(steady(9000, { stepMs: 20_000 }), { r: { type: "record", folder, keepMegabytes: 0.1 } });
    const own = fs
      .readdirSync(folder)
      .filter((name) => !others.includes(name))
      .map((name) => path.join(folder, name));
    assertNear(
      own.reduce((sum, file) => sum + fs.statSync(file).size, 0),
      75_000,
      25_000,
    );
    assert.ok(others.every((name) => fs.existsSync(path.join(folder, name))));
    assert.equal(
      own.flatMap(rowsOf).sort().at(-1).slice(0, 19),
      new Date(START_MS + 20_000 * 8999).toISOString().slice(0, 19),
    );
  });

  it("reports a folder that it cannot write once, shows that, and writes everything when it can", async () => {
    const obstacle = tempFile("");
    const { r, feed, folder } = await fed({ mode: "clips", before: 5, after: 0 }, path.join(obstacle, "files"));
    for (const from of [0, 20]) {
      await feed(from, 10);
      r.send({});
      await feed(from + 10, 10);
    }
    await until(() => r.status.text === "cannot write");
    fs.rmSync(obstacle);
    await until(() => r.all.length === 2 && r.status.fill === "green");
    assert.deepEqual(
      [r.errors.length, fs.readdirSync(folder).map((name) => rowsOf(path.join(folder, name)).length)],
      [1, [6, 6]],
    );
  });

  it("goes on in the day's file after a deploy", async () => {
    const first = await fed({});
    await first.feed(0, 5);
    await (await fed({}, first.folder)).feed(5, 5);
    await undeploy();
    assert.deepEqual(
      fs.readdirSync(first.folder).map((name) => rowsOf(path.join(first.folder, name)).length),
      [10],
    );
  });

  it("drops what a power cut left of a line", async () => {
    const file = tempFile("a\nb\ncut\0\0\0");
    await new LineFile(file).append((lastLine) => `after ${lastLine}\n`);
    assert.equal(fs.readFileSync(file, "latin1"), "a\nb\nafter b\n");
  });

  it("writes runMag's log on the chip's own axes, and its zip file when the day ends", async () => {
    const rows = series(
      8,
      (n) => `${Date.UTC(2026, 7, 1, 23, 59, 58) + 500 * n},${-40.678 - n / 1000},1.817005,-23.443356,27.875\n`,
    );
    const folder = tempFolder();
    const { r } = await replay(
      tempFile(`ms,x,y,z,temp\n${rows.join("")}`),
      { r: { type: "record", format: "runmag", station: "W2NAF", folder } },
      CORRECTED,
    );
    assert.equal(
      fs.readFileSync(path.join(folder, "W2NAF-20260801-runmag.log"), "latin1").split("\n")[0],
      '{ "ts":"01 Aug 2026 23:59:58", "rt":27.88, "x":-40678.500, "y":1817.005, "z":-23443.356, "rx":-3048, "ry":136, "rz":-1756, "Tm":46985.453 }',
    );
    assert.equal(r.all[0].filename, path.join(folder, "OBS2026-08-01T00:00.zip"));
    assert.equal((await replay(r.all[0].filename, { m: { type: "measure" } })).m.all.length, 2);
  });

  for (const [settings, text] of [
    [{ format: "runmag" }, /station is blank/],
    [{ format: "runmag", station: "../x" }, /station must be/],
    [{ keepMegabytes: 0 }, /keepMegabytes must be/],
  ]) {
    it(`refuses ${JSON.stringify(settings)}`, () =>
      assertRefused({ interface: "simulator" }, { type: "record", ...settings }, "RM3100_SETTINGS", text));
  }
});
