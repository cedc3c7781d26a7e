const assert = require("node:assert/strict");
const fs = require("node:fs");
const path = require("node:path");
const { crc32, deflateRawSync, gzipSync } = require("node:zlib");
const fc = require("fast-check");
const { readRecording } = require("../../../dist/lib/recording/file/reader");
const { parseNumeral } = require("../../../dist/lib/recording/text/numerals");
const { sensorSchema } = require("../../../dist/lib/sensor/settings");
const { readOptionsOf } = require("../../../dist/lib/sensor/sources/recording");
const { parseSettings } = require("../../../dist/lib/settings/schema");
const { flowsOf, NodeRed } = require("../../support/node-red");
const { series, START_MS } = require("../../support/recordings");
const { assertNear, sum, tempFile, tempFolder, until } = require("../../support/tools");
const { choices, written } = require("../../support/writers");

const RUNS = { seed: Number(process.env.SEED ?? 1), numRuns: Number(process.env.RUNS ?? 80) };

async function read(content, properties) {
  const replayFile = tempFile(content);
  const [rows, warnings] = [[], []];
  const settings = parseSettings(sensorSchema, { interface: "replay", replayFile, ...properties });
  const options = readOptionsOf(
    settings,
    START_MS,
    (text) => warnings.push(text),
    () => false,
  );
  try {
    for await (const chunk of readRecording(replayFile, options)) rows.push(...chunk);
  } finally {
    fs.rmSync(replayFile);
  }
  return {
    rows: rows.map(({ timeMs: ms, microtesla: [x, y, z] }) => ({ ms, x, y, z })),
    lost: sum(rows.map(({ lost }) => lost)),
    warnings,
  };
}

const textOf = (lines) => `${lines.join("\n")}\n`;

function zipOf(files, statedSize) {
  const [entries, directory] = [[], []];
  const fields = (...pairs) =>
    Buffer.concat(
      pairs.map(([length, value]) => Buffer.from(series(length, (n) => Math.floor(value / 256 ** n) % 256))),
    );
  for (const [name, text] of Object.entries(files)) {
    const packed = deflateRawSync(text);
    const common = fields(
      [2, 20],
      [2, 0],
      [2, 8],
      [4, 0],
      [4, crc32(text)],
      [4, packed.length],
      [4, statedSize ?? text.length],
      [2, name.length],
      [2, 0],
    );
    directory.push(
      fields([4, 0x02014b50], [2, 20]),
      common,
      fields([10, 0], [4, Buffer.concat(entries).length]),
      Buffer.from(name),
    );
    entries.push(fields([4, 0x04034b50]), common, Buffer.from(name), packed);
  }
  const [count, body, list] = [Object.keys(files).length, Buffer.concat(entries), Buffer.concat(directory)];
  return Buffer.concat([
    body,
    list,
    fields([4, 0x06054b50], [4, 0], [2, count], [2, count], [4, list.length], [4, body.length], [2, 0]),
  ]);
}

describe("the reader of recordings", function () {
  this.timeout(0);

  it("reads known readings in any mix of forms", () =>
    fc.assert(
      fc.asyncProperty(choices, fc.boolean(), async (choice, packed) => {
        const { rows, header, lines, settings } = written(choice);
        const text = textOf([...header, ...lines]);
        assertNear(await read(packed ? gzipSync(text) : text, settings), { rows, lost: 0, warnings: [] }, 1e-3);
      }),
      RUNS,
    ));

  it("gives only right rows and counted losses, or a clear error, when lines are damaged", () => {
    // Each leaves a mark. A changed or missing digit is just another reading.
    const damages = [
      (line, at) => `${line.slice(0, at)}\ufffd~${line.slice(at + 1)}`,
      (line, at) => `${line.slice(0, at)}"${line.slice(at)}`,
      (line) => line.replace(/-?\d+(\.\d+)?\D*$/, ""),
      (line) => line + line,
      (line) => line.replace(/-?\d+\.\d+(?=\D*$)/, "nan"),
    ];
    const damage = fc.tuple(fc.nat(), fc.nat(), fc.nat(damages.length - 1));
    return fc.assert(
      fc.asyncProperty(choices, fc.array(damage, { minLength: 1, maxLength: 3 }), async (choice, hits) => {
        const { rows, header, lines, settings } = written(choice);
        const whole = [...lines];
        for (const [line, at, kind] of hits)
          lines[line % lines.length] = damages[kind](
            whole[line % lines.length],
            at % whole[line % lines.length].length,
          );
        const result = await read(textOf([...header, ...lines]), settings).catch((error) =>
          assert.equal(error.code, "RM3100_RECORDING", error.stack),
        );
        if (!result) return;
        const about = JSON.stringify(lines.filter((line, at) => line !== whole[at]));
        for (const row of result.rows)
          assertNear(row, rows.find(({ ms }) => Math.abs(ms - row.ms) < 0.01) ?? { ms: NaN }, 1e-3, about);
        assert.ok(result.rows.length + result.lost >= rows.length, `${result.rows.length} + ${result.lost} ${about}`);
        assert.ok(result.rows.length >= rows.length - 2 * hits.length, `${result.rows.length} ${about}`);
      }),
      RUNS,
    );
  });

  it("reads every decimal exactly as Number does", () => {
    const decimal = fc.stringMatching(/^-?\d{1,12}(\.\d{0,9})?$/);
    fc.assert(
      fc.property(decimal, (cell) => parseNumeral(cell, false) === Number(cell)),
      { seed: 1, numRuns: 5000 },
    );
  });

  const ORDINARY = {
    "counts and µT on lines that differ only in a unit": () =>
      "X: 1506 \tY: -390 \tZ: 3394\n\tX: 20.5 \tY: -5.5 \tZ: 45.5 uTesla",
    "sensors under titles": () => "Accelerometer:\nX: 0.1 Y: 0.2 Z: 9.8\nMagnetometer:\nX: 20.5 Y: -5.5 Z: 45.5",
    "sensors that take turns in a table": () => "ACC,0.1,0.2,9.8\nMAG,20.5,-5.5,45.5",
    "a terminal's colours": () => "\x1b[0;36mX: 20.5 Y: -5.5 Z: 45.5\x1b[0m",
    "labelled tuples": () => "Acceleration (m/s^2): (0.1, 0.2, 9.8)\nMagnetometer (uT): (20.5, -5.5, 45.5)",
    "a topic for each axis": () => "home/mag/x 20.5\nhome/mag/y -5.5\nhome/mag/z 45.5",
    "Python's dictionaries": () => "{'x': 20.5, 'y': -5.5, 'z': 45.5, 'ok': True}",
    "ROS's echo": (n) =>
      `header:\n  stamp:\n    sec: ${START_MS / 1000 + n}\n    nanosec: 0\nmagnetic_field:\n  x: 2.05e-05\n  y: -5.5e-06\n  z: 4.55e-05\n---`,
    "a day of the year": (n) => `${n ? "" : "year,doy,hour,minute,second,x,y,z\n"}2024,134,22,0,${n},20.5,-5.5,45.5`,
    "a row for each axis, under unknown headings": (n) =>
      `${n ? "" : "Zeit;Kanal;Wert\n"}${["Bx;20,5", "By;-5,5", "Bz;45,5"].map((cells) => `${START_MS + 1000 * n};${cells}`).join("\n")}`,
  };
  for (const [name, linesOf] of Object.entries(ORDINARY)) {
    it(`reads ${name}`, async () => {
      const rows = series(30, (n) => ({ ms: START_MS + 1000 * n, x: 20.5, y: -5.5, z: 45.5 }));
      const timed = /ROS|year|row for/.test(name);
      assertNear(
        await read(textOf(series(30, linesOf)), { rate: timed ? 37 : 1 }),
        { rows, lost: 0, warnings: [] },
        1e-6,
      );
    });
  }

  const MIXED = {
    "a number in a column with no heading": (n) => `${n % 2},${n % 2 ? "30.5,4.5,35.5" : "20.5,-5.5,45.5"}`,
    "a key in JSON": (n) => JSON.stringify({ wer: n % 2 ? "b" : "a", x: n % 2 ? 30.5 : 20.5, y: -5.5, z: 45.5 }),
    "a title": (n) => `Sensor ${n % 2 ? "B" : "A"}:\nX: ${n % 2 ? 30.5 : 20.5} Y: -5.5 Z: 45.5`,
    "a topic for each axis": (n) =>
      ["x 20.5", "y -5.5", "z 45.5"].map((each) => `home/${n % 2 ? "shed" : "garden"}/${each}`).join("\n"),
    "a column that changes only after a long time": (n) =>
      `${n ? "" : "device,x,y,z\n"}${n < 700 ? "a,20.5" : "b,30.5"},-5.5,45.5`,
  };
  for (const [name, linesOf] of Object.entries(MIXED)) {
    it(`keeps apart two sensors that are told by ${name}`, async () => {
      const { rows, lost, warnings } = await read(textOf(series(1400, linesOf)));
      assertNear(
        rows,
        series(700, () => ({ x: 20.5, y: -5.5, z: 45.5 })),
        0,
      );
      assert.equal(lost, 0);
      assert.match(warnings.join("\n"), /^The recording has several sensors[^\n]*$/);
    });
  }

  it("says so when a header does not fit its rows, and nothing tells which columns are missing", async () => {
    const { warnings } = await read(textOf(["a,b,x,y,z,c", ...series(9, () => "7.5,3.5,20.5,-5.5,45.5")]));
    assert.match(warnings.join(), /header has 6 columns and its rows have 5/);
  });

  it("takes no unknown unit for tesla, and no rising temperature for the time", async () => {
    const { rows } = await read(
      textOf(["x (okT),y (okT),z (okT),temp", ...series(9, (n) => `20.5,-5.5,45.5,${20 + n / 8}`)]),
      { rate: 1 },
    );
    assertNear(rows[1], { ms: START_MS + 1000, x: 20.5 }, 0);
  });

  const log = textOf(["time,x,y,z", ...series(3000, (n) => `${START_MS + n},20.5,-5.5,45.5`)]);

  it("reads the one log in a zip file, and refuses two", async () => {
    assert.equal((await read(zipOf({ "__MACOSX/._a.log": "x", "day/a.log": log }))).rows.length, 3000);
    await assert.rejects(read(zipOf({ a: log, b: log })), /exactly one log/);
  });

  it("refuses what unpacks to too much, whatever it states, and what is cut", async () => {
    const bomb = log.repeat(300);
    await assert.rejects(read(gzipSync("20.5,-5.5,45.5\n".repeat(2e6))), /unpacks to over 16 MiB/);
    await assert.rejects(read(zipOf({ a: "\n".repeat(2e7) })), /unpacks to over 16 MiB/);
    await assert.rejects(read(zipOf({ a: bomb }, 1000)), /Reading .* failed/);
    await assert.rejects(read(gzipSync(log).subarray(0, 3000)), /Reading .* failed/);
  });

  it("reads times in replayTimeZone through the hour that comes twice, unless they name a zone", async () => {
    const clocks = ["01:40", "02:10", "02:40", "02:10", "02:40", "03:10"];
    const timesOf = async (suffix) =>
      (
        await read(textOf(clocks.map((clock) => `2024-10-27 ${clock}:00${suffix},20.5,-5.5,45.5`)), {
          replayTimeZone: "europe/berlin",
        })
      ).rows.map(({ ms }) => ms);
    assert.deepEqual(
      await timesOf(""),
      series(6, (n) => Date.UTC(2024, 9, 26, 23, 40 + 30 * n)),
    );
    assert.equal((await timesOf("Z"))[0], Date.UTC(2024, 9, 27, 1, 40));
    await assert.rejects(read(log, { replayTimeZone: "Mars/Base" }), /replayTimeZone must be a time zone/);
  });

  it("holds a Home Assistant state until it changes or is unavailable", async () => {
    const states = [
      ["magnitude", 49.8, 0],
      ["x", 20.5, 0],
      ["x", 21.5, 1],
      ["x", "unavailable", 2],
      ["x", 22.5, 3],
      ["y", -5.5, 0.003],
      ["y", -6.5, 3.002],
      ["z", 45.5, 0.005],
      ["z", 46.5, 1.004],
    ];
    const lines = states.map(
      ([axis, state, second]) => `sensor.rm3100_${axis},${state},${new Date(START_MS + 1000 * second).toISOString()}`,
    );
    const { rows, lost } = await read(textOf(["entity_id,state,last_changed", ...lines]));
    assert.deepEqual(
      [rows.map(({ ms, x, y, z }) => [ms - START_MS, x, y, z].join(" ")), lost],
      [["0 20.5 -5.5 45.5", "1000 21.5 -5.5 46.5", "3000 22.5 -6.5 46.5"], 1],
    );
  });

  it("takes the unit of a bare count from replayColumns, in JSON too", async () => {
    for (const lineOf of [(t) => `${t},20.5,-5.5,45.5`, (t) => JSON.stringify({ t, x: 20.5, y: -5.5, z: 45.5 })]) {
      const text = textOf(series(30, (n) => lineOf(5000 + 20_000 * n)));
      assert.match((await read(text)).warnings.join(), /"us".*replayColumns/);
      const { rows, warnings } = await read(text, { replayColumns: "us,x,y,z" });
      assert.deepEqual([rows[1].ms - rows[0].ms, warnings], [20, []]);
    }
  });

  for (const [header, line, replayColumns] of [
    ["", "X: 20.5 Y: -5.5 Z: 45.5", "-,x,-,y,-,z"],
    ["", "12:00:00.000 -> 20.5 -5.5 45.5", "time,-,x,y,z"],
    ["", '{"z":45.5,"x":20.5,"y":-5.5}', "time,-,x,y,z"],
    ["z,y,x,note\n", "45.5,-5.5,20.5,gain=2"],
    ["x,y,z,h,m\n", "20.5,-5.5,45.5,21.2,50.2"],
  ]) {
    it(`keeps reading ${line} as saved flows expect`, async () => {
      const { rows } = await read(header + textOf(series(30, () => line)), { replayColumns });
      assertNear(
        rows,
        series(30, () => ({ x: 20.5, y: -5.5, z: 45.5 })),
        0,
      );
    });
  }

  it("finds relative paths under fileWorkingDirectory", async () => {
    const fileWorkingDirectory = tempFolder();
    fs.writeFileSync(
      path.join(fileWorkingDirectory, "a.csv"),
      textOf(series(5, (n) => `${START_MS + 60_000 * n},20.5,-5.5,45.5`)),
    );
    const flows = flowsOf(
      { interface: "replay", replayFile: "a.csv", replaySpeed: 0 },
      { g: { type: "geomag", logFolder: "days" } },
    );
    const red = await new NodeRed().start({ flows, settings: { fileWorkingDirectory } });
    try {
      assert.ok(await until(() => fs.existsSync(path.join(fileWorkingDirectory, "days/xxx20240513vmin-replay.min"))));
    } finally {
      await red.stop();
    }
  });
});
