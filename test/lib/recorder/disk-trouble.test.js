const assert = require("node:assert/strict");
const fs = require("node:fs");
const path = require("node:path");
const { mock } = require("node:test");
const { LineFile } = require("../../../dist/lib/files/line-file");
const { BlockWriter } = require("../../../dist/lib/recorder/block-writer");
const { FakeClock } = require("../../support/fake-clock");
const { deploy, replay, undeploy } = require("../../support/flow");
const { recording, series, START_MS } = require("../../support/recordings");
const { sleep, sum, tempFolder, until } = require("../../support/tools");

const DAY_MS = 86_400_000;
const namesIn = (folder) => fs.readdirSync(folder).sort();
const daysIn = (folder) => namesIn(folder).flatMap((name) => /^rm3100_\d+-\d+-(\d+)/.exec(name)?.[1] ?? []);

/** Records 300 rows, about 23 kB, on each of these days. */
async function recordDays(folder, days, keepMegabytes, more = {}) {
  const nodes = { i: { type: "input" }, r: { type: "record", folder, keepMegabytes }, ...more };
  const flow = await deploy({ interface: "flow" }, nodes);
  for (const day of days) {
    const fromMs = Date.UTC(2026, 0, day);
    flow.i.send({ payload: series(300, (n) => ({ x: 20.5, y: -5.5, z: 45.5, timestamp: fromMs + 1000 * n })) });
    await sleep(30);
  }
  await undeploy();
  return flow;
}

describe("a record node's folder", () => {
  afterEach(async () => {
    mock.restoreAll();
    await undeploy();
  });

  /** A disk of 1 MB, whose floor is 100 kB, with this much taken by others. */
  function smallDisk(folder, othersBytes) {
    const used = () => sum(namesIn(folder).map((name) => fs.statSync(path.join(folder, name)).size));
    mock.method(fs.promises, "statfs", async () => ({ bsize: 1, blocks: 1e6, bavail: 1e6 - othersBytes - used() }));
  }

  it("loses its oldest day first", async () => {
    const folder = tempFolder();
    await recordDays(folder, [11, 12, 13, 14, 15], 0.065);
    assert.deepEqual(daysIn(folder), ["13", "14", "15"]);
  });

  it("keeps its real days while one of them is replayed again and again", async () => {
    const folder = tempFolder();
    await recordDays(folder, [11, 12, 13], 0.065);
    const source = path.join(folder, namesIn(folder)[0]);
    for (let run = 0; run < 5; run++) await replay(source, { r: { type: "record", folder, keepMegabytes: 0.065 } });
    assert.deepEqual([daysIn(folder), namesIn(folder).length], [["11", "12", "13"], 6]);
  });

  it("keeps a file that another sensor is replaying", async () => {
    const folder = tempFolder();
    await recordDays(folder, [11], 0.065);
    const other = { type: "config", interface: "replay", replayFile: path.join(folder, namesIn(folder)[0]) };
    await recordDays(folder, [12, 13, 14, 15], 0.065, { other, m: { type: "measure", sensor: "other" } });
    assert.deepEqual(daysIn(folder), ["11", "14", "15"]);
  });

  it("gives up its oldest days to leave free space", async () => {
    const folder = tempFolder();
    smallDisk(folder, 845_000);
    const { r } = await recordDays(folder, [11, 12, 13, 14], 500);
    assert.deepEqual([daysIn(folder), r.errors], [["13", "14"], []]);
  });

  it("stops with an error, and deletes nothing, when others have filled the disk", async () => {
    const folder = tempFolder();
    await recordDays(folder, [11], 500);
    smallDisk(folder, 950_000);
    const { r } = await recordDays(folder, [12, 13], 500);
    assert.deepEqual(daysIn(folder), ["11"]);
    assert.match(r.errors[0].message, /nearly full/);
  });

  it("has every row of a fast replay when that is finished, although the disk refused them for a while", async () => {
    const folder = tempFolder();
    const file = recording(
      series(260_000, () => [20.5, -5.5, 45.5]),
      { stepMs: 10, startMs: START_MS - (START_MS % DAY_MS) },
    );
    const failing = mock.method(LineFile.prototype, "append", () => Promise.reject(new Error("the disk is away")));
    const nodes = { r: { type: "record", folder }, m: { type: "measure", average: 1000 } };
    const { r, m } = await deploy({ interface: "replay", replayFile: file, replaySpeed: 0 }, nodes);
    await until(() => failing.mock.callCount() > 0 && r.errors[0]);
    for (let seen = -1; seen < m.all.length; await sleep(500)) seen = m.all.length;
    failing.mock.restore();
    await r.finished();
    assert.equal(fs.readFileSync(path.join(folder, namesIn(folder)[0]), "latin1").split("\n").length, 260_002);
  });
});

describe("the queue of a disk that fails", () => {
  it("counts each row that it drops, in the report and in the rows that it writes", async () => {
    let works = false;
    const [rows, reported] = [[], []];
    const folder = {
      async write(blocks) {
        if (!works) throw new Error("away");
        rows.push(...blocks.flatMap(({ text }) => text.trimEnd().split("\n")));
      },
    };
    const writer = new BlockWriter(folder, new FakeClock(), {
      failed() {},
      recovered() {},
      lost: (n) => reported.push(n),
    });
    const add = () => writer.add("a", "", (dropped) => `${String(dropped).padEnd(9999)}\n`);
    for (let n = 0; n < 5000; n++) add();
    await sleep(10);
    works = true;
    await writer.written();
    add();
    await writer.close();
    assert.deepEqual([rows.length + sum(reported), rows.length + sum(rows.map(Number))], [5001, 5001]);
    assert.ok(rows.length < 2000);
  });
});
