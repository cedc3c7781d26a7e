const assert = require("node:assert/strict");
const { deflateSync } = require("node:zlib");
const { deploy, replay, undeploy } = require("../../support/flow");
const { recording, series, START_MS } = require("../../support/recordings");
const { assertNear, sum, tempFile, tempFolder, until } = require("../../support/tools");

const ROWS = series(30, (n) => ({
  ms: START_MS + 1000 * n,
  x: 20.125 + (n % 7) / 8,
  y: -5.375 - (n % 3) / 4,
  z: 45.625 + (n % 5) / 2,
}));
const MEASURE = { m: { type: "measure" } };

const iso = ({ ms }) => new Date(ms).toISOString();
const clock = (row) => iso(row).slice(11, 19);
const xyz = ({ x, y, z }, scale = 1, separator = ",") =>
  [x, y, z].map((value) => (value * scale).toFixed(5)).join(separator);
const total = ({ x, y, z }) => Math.hypot(x, y, z);
const lines = (header, make, end = "\n") => [...(header ? [header] : []), ...ROWS.map(make)].join(end) + end;
const clean = lines("time,x (µT),y (µT),z (µT)", (row) => `${iso(row)},${xyz(row)}`);
const payloadOf = (row) => ({ x: row.x, y: row.y, z: row.z, magnitude: total(row) });

function iaga(elements, valuesOf, rows = ROWS) {
  const columns = `DATE       TIME         DOY     ${[...elements].map((element) => `TST${element}`.padEnd(10)).join("")}`;
  const header = [" Format                 IAGA-2002", " # a comment", columns.trimEnd()].map(
    (line) => `${line.padEnd(69)}|\n`,
  );
  const record = (row) =>
    valuesOf(row)
      .map((value) => value.toFixed(2).padStart(10))
      .join("");
  return [...header, ...rows.map((row) => `${iso(row).slice(0, 23).replace("T", " ")} 134   ${record(row)}\n`)].join(
    "",
  );
}
const inNanotesla = ({ x, y, z }) => [1000 * x, 1000 * y, 1000 * z, 88888];

const SAME_RECORDING = {
  "clean CSV": clean,
  "a byte-order mark and CRLF": `\ufeff${clean.replaceAll("\n", "\r\n")}`,
  "UTF-16": Buffer.from(`\ufeff${clean}`, "utf16le"),
  "Windows-1252": Buffer.from(clean, "latin1"),
  "semicolons with decimal commas": lines(
    "Zeit;X;Y;Z",
    (row) => `13.05.2024 ${clock(row)};${xyz(row, 1, ";").replaceAll(".", ",")}`,
  ),
  "tabs and capitals": lines("TIME\tBX [NT]\tBY [NT]\tBZ [NT]", (row) => `${iso(row)}\t${xyz(row, 1000, "\t")}`),
  "title and blank rows": `Garden log\n\n${clean.replaceAll("\n", "\n\n")}`,
  "American dates": lines("date,x,y,z", (row) => `5/13/2024 10${clock(row).slice(2)} PM,${xyz(row)}`),
  "other columns, in another order": lines(
    "z_mG,temp,epoch,y_mG,x_mG",
    (row) => `${10 * row.z},21.5,${row.ms / 1000},${10 * row.y},${10 * row.x}`,
  ),
  "no-break spaces in dates": lines(
    "date,x,y,z",
    (row) => `13\u00a0May\u00a02024 10${clock(row).slice(2)}\u202fPM,${xyz(row)}`,
  ),
  "thousands separators beside three decimals": lines(
    "ms,x (uT),y (uT),z (uT)",
    (row) => `"${row.ms.toLocaleString("en")}",${xyz(row).replace(/00(?=,|$)/g, "")}`,
  ),
  "runMag CSV": lines(
    "",
    (row) => `"13 May 2024 ${clock(row)}", "ERROR", ${xyz(row, 1, ", ")}, 1508, -403, 3418, ${total(row).toFixed(4)}`,
  ),
  "runMag JSON in nT": lines("", (row) =>
    JSON.stringify({
      ts: `13 May 2024 ${clock(row)}`,
      rt: 20,
      x: 1000 * row.x,
      y: 1000 * row.y,
      z: 1000 * row.z,
      rx: 1,
    }),
  ),
  "whole messages as JSON": lines("", (row) =>
    JSON.stringify({ payload: payloadOf(row), timestamp: row.ms, rm3100: { lost: 0 } }),
  ),
  "a batch as JSON": JSON.stringify(ROWS.map((row) => ({ ...payloadOf(row), timestamp: row.ms }))),
  "IAGA-2002 files, joined":
    iaga("XYZF", inNanotesla, ROWS.slice(0, 9)) + iaga("FZEH", (row) => inNanotesla(row).reverse(), ROWS.slice(9)),
  "IAGA-2002 in HDZ": iaga("HDZF", ({ x, y, z }) => [
    1000 * Math.hypot(x, y),
    (Math.atan2(y, x) * 10800) / Math.PI,
    1000 * z,
    88888,
  ]),
};

describe("replay", () => {
  afterEach(undeploy);

  for (const [name, content] of Object.entries(SAME_RECORDING)) {
    it(`reads ${name}`, async () => {
      const { m, warnings } = await replay(tempFile(content), MEASURE);
      assert.deepEqual(
        m.all.map(({ timestamp }) => timestamp),
        ROWS.map(({ ms }) => ms),
      );
      assertNear(
        m.all.map(({ payload }) => payload),
        ROWS.map(payloadOf),
        1e-4,
      );
      assert.deepEqual(
        [m.all[29].rm3100, warnings()],
        [{ sensor: "rm3100", source: "replay", seq: 30, samples: 1, lost: 0, flags: [] }, []],
      );
    });
  }

  it("times the csv node's headerless rows by the rate", async () => {
    const { m } = await replay(tempFile(lines("", (row) => Object.values(payloadOf(row)).join())), MEASURE, {
      rate: 4,
    });
    assert.deepEqual(
      m.all.map(({ payload }) => payload),
      ROWS.map((row) => ({ ...payloadOf(row), magnitude: Math.sqrt(row.x ** 2 + row.y ** 2 + row.z ** 2) })),
    );
    assert.equal(m.all[8].timestamp - m.all[0].timestamp, 2000);
  });

  it("skips bad rows, counts them, and names the first one's line", async () => {
    const { m, warnings } = await replay(tempFile(clean.replace(iso(ROWS[4]), "@@@").slice(0, -5)), MEASURE);
    assert.deepEqual([m.all.length, sum(m.all.map(({ rm3100 }) => rm3100.lost))], [28, 2]);
    assert.deepEqual(
      warnings().map((text) => /line (\d+)/.exec(text)[1]),
      ["6"],
    );
  });

  it("counts a first row that lacks its time, or holds a spreadsheet's error", async () => {
    const json = lines("", (row) =>
      JSON.stringify({ ...payloadOf(row), timestamp: row === ROWS[0] ? undefined : row.ms }),
    );
    for (const content of [json, clean.replace(iso(ROWS[0]), "#N/A")]) {
      const { m } = await replay(tempFile(content), MEASURE);
      assert.deepEqual([m.all.length, m.all[0].timestamp, m.all[0].rm3100.lost], [29, ROWS[1].ms, 1]);
    }
  });

  it("tells a time's thousands from the axes' decimals, and warns of a size that fits neither", async () => {
    const grouped = await replay(
      tempFile(lines("ms,x (uT),y (uT),z (uT)", () => '"461,871",24.680,-2.293,-5.733')),
      MEASURE,
    );
    assert.equal(grouped.m.all[0].payload.x, 24.68);
    const { warnings } = await replay(tempFile(lines("x (nT);y (nT);z (nT)", () => "24.680;-2.293;-5.733")), MEASURE);
    assert.match(warnings().join(), /0.0254 µT.*thousands separators/);
  });

  it("keeps IAGA-2002's gaps as gaps", async () => {
    const { m } = await replay(
      tempFile(iaga("XYZF", (row) => (row === ROWS[3] ? Array(4).fill(99999) : inNanotesla(row)))),
      MEASURE,
    );
    assert.deepEqual([m.all.length, m.all[3].rm3100.lost], [29, 1]);
  });

  const unclear = {
    unit: [lines("x,y,z", (row) => xyz(row, 20)), "replayUnit", "nT"],
    columns: [lines("", (row) => `${xyz(row)},${xyz(row, 3)}`), "replayColumns", "x,y,z"],
    "order of day and month": [
      lines("time,x,y,z", (row) => `03/04/2024 ${clock(row)},${xyz(row)}`),
      "replayDateOrder",
      "mdy",
    ],
  };
  for (const [name, [content, setting, value]] of Object.entries(unclear)) {
    it(`names the setting that settles an unclear ${name}`, async () => {
      const replayFile = tempFile(content);
      const { m } = await deploy({ interface: "replay", replayFile }, MEASURE);
      assert.match((await until(() => m.errors[0])).message, new RegExp(`^RM3100_RECORDING.*${setting}`));
      assert.equal((await replay(replayFile, MEASURE, { [setting]: value })).m.all.length, 30);
    });
  }

  const unusable = {
    "an overlong line": [() => tempFile("7".repeat(3e6)), /longer than 1 MiB/],
    "a binary file": [() => tempFile(deflateSync(clean)), /not a text file/],
    "a device": [() => "/dev/zero", /device/],
    "a missing file": [() => `${tempFolder()}/none.csv`, /does not exist/],
    "an empty file": [() => tempFile(""), /no rows/],
  };
  for (const [name, [file, text]] of Object.entries(unusable)) {
    it(`refuses ${name}`, async () => {
      const { m } = await deploy({ interface: "replay", replayFile: file() }, MEASURE);
      const { code, message } = await until(() => m.errors[0]);
      assert.deepEqual([code, message.length < 300, m.all], ["RM3100_RECORDING", true, []]);
      assert.match(message, text);
    });
  }

  it("keeps time moving forward when it loops", async () => {
    const { m } = await deploy(
      { interface: "replay", replayFile: tempFile(clean), replaySpeed: 500, replayLoop: true },
      MEASURE,
    );
    await until(() => m.all.length >= 100);
    assert.deepEqual(
      m.all.slice(0, 100).map(({ timestamp }) => timestamp),
      series(100, (n) => START_MS + 1000 * n),
    );
  });

  it("drops no row at speed 0, and lets other work run meanwhile", async () => {
    const file = recording(series(20_000, (n) => [n % 50, 0, 45]));
    const { m } = await deploy(
      { interface: "replay", replayFile: file, replaySpeed: 0 },
      { m: { type: "measure", batch: 100 } },
    );
    const progress = new Set();
    await until(() => progress.add(m.all.length) && m.status.text === "finished");
    assert.equal(m.all.flatMap(({ payload }) => payload).length, 20_000);
    assert.ok(progress.size > 2);
  });

  it("explains to a self-test that a recording has no chip", async () => {
    const { s } = await deploy({ interface: "replay", replayFile: tempFile(clean) }, { s: { type: "selftest" } });
    assert.match((await s.ask()).payload.text, /recording has no chip/);
  });
});
