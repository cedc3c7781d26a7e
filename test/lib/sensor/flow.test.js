const assert = require("node:assert/strict");
const fs = require("node:fs");
const path = require("node:path");
const { seededRandom } = require("../../../dist/lib/numbers");
const { differences } = require("../../../dist/lib/signal/statistics");
const { bench, FIELD } = require("../../support/input-bench");
const { series } = require("../../support/recordings");
const { assertNear } = require("../../support/tools");

const LINE = "20.5,-5.5,45.5";
const FORMS = path.join(__dirname, "../recording/forms");

describe("the lines of a stream", () => {
  const NO_STREAM = /\.md$|^(accel|all-gaps|homeassistant|influx2-long|two-by-tag|two-line-note|phone)/;
  const CUTS = {
    "a line to a message": (text) => text.split(/\r?\n/),
    "lines with their ends": (text) => text.split(/(?<=\n)/),
    "bytes cut anywhere": (text) => {
      const [bytes, random, pieces] = [Buffer.from(text), seededRandom(1), []];
      for (let at = 0; at < bytes.length; at += pieces.at(-1).length)
        pieces.push(bytes.subarray(at, at + 1 + 60 * random()));
      return pieces;
    },
    "one message": (text) => [text.trimEnd()],
  };
  for (const [how, cut] of Object.entries(CUTS)) {
    it(`are read in every form of a recording, as ${how}`, async () => {
      const wrong = [];
      for (const name of fs.readdirSync(FORMS).filter((each) => !NO_STREAM.test(each))) {
        const { send, clock, samples, errors } = bench();
        for (const piece of cut(fs.readFileSync(path.join(FORMS, name), "utf8"))) await send(piece, 20);
        await clock.advance(3000);
        const isRight = ({ field }, n) =>
          Math.hypot(field[0] - 20.1 - 0.03 * n, field[1] + 5.2 + 0.02 * n, field[2] - 45.3 - 0.01 * n) < 0.09;
        if (samples.length !== 24 || !samples.every(isRight))
          wrong.push(`${name}: ${samples.length} ${samples[0]?.field} ${errors[0]}`);
      }
      assert.deepEqual(wrong, []);
    });
  }

  for (const reading of [LINE, "X: 20.5 Y: -5.5 Z: 45.5", JSON.stringify(FIELD)]) {
    it(`may have start-up banners between them: ${reading}`, async () => {
      const { send, samples, errors, lost } = bench();
      const banner = ["rst:0x1 (POWERON_RESET),boot:0x13", "REVID = 0x22", "Cycle counts: 200 200 200", "Ready"];
      for (const line of [...banner, ...Array(30).fill(reading), ...banner, ...Array(30).fill(reading)])
        await send(`${line}\r\n`, 150);
      assertNear(
        samples.map(({ field }) => field),
        series(60, () => [20.5, -5.5, 45.5]),
        0,
      );
      assert.deepEqual([errors, lost()], [[], 0]);
    });
  }

  it("may come several to a message, with no line end after the last", async () => {
    const { send, samples, errors } = bench();
    for (let n = 0; n < 20; n++) await send([LINE, LINE, LINE].join("\n"), 300);
    assert.deepEqual([samples.length, errors], [60, []]);
  });

  it("may change their form, as when the sender gets a new sketch", async () => {
    const { send, samples } = bench();
    for (const line of [...Array(50).fill(LINE), ...Array(50).fill("Bx=30100 nT By=-5500 nT Bz=45500 nT")])
      await send(`${line}\n`, 100);
    assert.deepEqual([samples.length, samples.at(-1).field[0]], [100, 30.1]);
  });

  it("count a damaged one as lost, report it, and go on", async () => {
    const { send, samples, errors, lost } = bench();
    for (const line of [...Array(40).fill(LINE), "20.5,-5.5", LINE]) await send(`${line}\n`, 100);
    assert.deepEqual(
      [samples.length, lost(), errors],
      [41, 1, ['"20.5,-5.5" is not a whole reading like the ones before it.']],
    );
  });
});

describe("several sensors in one stream", () => {
  const STREAMS = {
    topics: (name, x) => [[{ ...FIELD, x }, `mag/${name}`]],
    "a key": (name, x) => [[{ ...FIELD, x, sensor: name }, "mag"]],
    "a topic for each axis": (name, x) =>
      Object.entries({ ...FIELD, x }).map(([axis, value]) => [
        `${value}`,
        `${name}/sensor/field_strength_${axis}/state`,
      ]),
  };
  for (const [how, messagesOf] of Object.entries(STREAMS)) {
    for (const [select, x] of [
      ["", 20.5],
      ["shed", 30.5],
    ]) {
      it(`are kept apart by ${how}, with select "${select}"`, async () => {
        const { send, samples, warnings, errors } = bench({ select });
        for (let n = 0; n < 40; n++) {
          for (const [payload, topic] of [...messagesOf("garden", 20.5), ...messagesOf("shed", 30.5)])
            await send(payload, 50, { topic });
        }
        assert.deepEqual([samples.map(({ field }) => field[0]), errors], [Array(40).fill(x), []]);
        assert.match(warnings.join("\n"), select ? /^$/ : /^[^\n]*several sensors.*garden.*shed.*select[^\n]*$/);
      });
    }
  }
});

describe("readings without a time", () => {
  for (const [burst, everyMs] of [
    [1, 27],
    [10, 270],
    [37, 1000],
    [1, 10_000],
  ]) {
    it(`get even times, when ${burst} come about every ${everyMs} ms`, async () => {
      const { send, clock, steps, samples, lost } = bench();
      const random = seededRandom(2);
      const startMs = clock.nowMs();
      for (let n = 1; n < Math.max(30, 30_000 / everyMs); n++) {
        for (let each = 0; each < burst; each++) await send(FIELD);
        await clock.advance(startMs + everyMs * n + 20 * random() - clock.nowMs());
      }
      const periodMs = everyMs / burst;
      for (const stepMs of steps().slice(steps().length / 4)) assertNear(stepMs, periodMs, 0.04 * periodMs);
      assertNear(samples.at(-1).timestamp, clock.wallMs() - everyMs, 400);
      assert.equal(lost(), 0);
    });
  }

  it("stay even through a network that stalls and catches up", async () => {
    const { send, steps } = bench();
    for (let n = 0; n < 900; n++) await send(FIELD, n === 500 ? 81 * 25 : n > 500 && n <= 580 ? 0 : 25);
    for (const stepMs of steps().slice(100)) assertNear(stepMs, 25, 1);
  });

  for (const gapMs of [2000, 60_000]) {
    it(`have one gap after the sender was away for ${gapMs} ms`, async () => {
      const { send, steps, clock, samples } = bench();
      for (let n = 0; n < 900; n++) await send(FIELD, n === 500 ? gapMs : 25);
      assertNear(
        steps().filter((stepMs) => Math.abs(stepMs - 25) > 1),
        [gapMs],
        200,
      );
      assertNear(samples.at(-1).timestamp, clock.wallMs(), 200);
    });
  }
});

describe("a sender's own times", () => {
  it("are kept in step through a wrap of millis(), and tied to the clock again after a reboot", async () => {
    const { send, steps, samples, clock } = bench();
    for (let n = -50; n < 50; n++)
      await send({ ...FIELD, millis: (2 ** 32 + 100 * n) % 2 ** 32 }, n % 5 === 0 ? 500 : 0);
    assertNear(steps(), Array(99).fill(100), 0.01);
    await clock.advance(3000);
    for (let n = 0; n < 9; n++) await send({ ...FIELD, millis: 100 * n }, 100);
    assertNear(samples.at(-1).timestamp, clock.wallMs() - 100, 2);
  });

  it("follow a crystal that is 0.5% fast", async () => {
    const { send, samples, clock } = bench();
    for (let n = 0; n < 3000; n++) await send({ ...FIELD, millis: 1005 * n }, 1000);
    assertNear(samples.at(-1).timestamp, clock.wallMs() - 1000, 1200);
  });

  it("are used as they are for a backlog, without its repeats, and show what was lost", async () => {
    const { send, samples, lost, warnings } = bench();
    const batch = (from) => series(10, (n) => ({ ...FIELD, timestamp: 1.7e12 + 100 * (from + n) }));
    for (const from of [0, 10, 0, 10, 30]) await send(batch(from), 10);
    assert.deepEqual(
      samples.map(({ timestamp }) => timestamp),
      [0, 10, 30].flatMap(batch).map(({ timestamp }) => timestamp),
    );
    assert.deepEqual([lost(), warnings], [10, []]);
  });

  it("may be wrong, and be set back, while the detectors' time goes on", async () => {
    const { send, samples, clock, warnings } = bench();
    for (let n = 0; n < 40; n++)
      await send({ ...FIELD, timestamp: Math.round(clock.wallMs()) + (n < 20 ? 7_200_000 : 0) }, 1000);
    assertNear(differences(samples.map(({ monotonicMs }) => monotonicMs)), Array(39).fill(1000), 1);
    assert.match(warnings.join("\n"), /^The sender's clock is 120 min ahead[^\n]*$/);
  });
});

describe("silence", () => {
  it("is a fault for a sender that never speaks, and a retained message does not end it", async () => {
    const { send, states } = bench();
    await send(FIELD, 5100, { retain: true });
    assert.deepEqual(states, ["connecting", "fault"]);
  });

  for (const [everyMs, limitMs, sensor] of [
    [100, 5000],
    [60_000, 300_000],
    [100, 500, { silenceAfter: 0.5 }],
  ]) {
    it(`is a fault after ${limitMs} ms, for a reading every ${everyMs} ms, until the next`, async () => {
      const { send, states, clock } = bench({}, sensor);
      for (let n = 0; n < 9; n++) await send(FIELD, everyMs);
      states.length = 0;
      for (let outage = 0; outage < 2; outage++) {
        await send(FIELD, 0.9 * limitMs);
        assert.equal(states.length, 2 * outage);
        await clock.advance(0.2 * limitMs + 3_600_000);
        for (let n = 0; n < 70; n++) await send(FIELD, everyMs);
      }
      assert.deepEqual(states, ["fault", "ready", "fault", "ready"]);
    });
  }
});

describe("a stall of Node-RED", () => {
  it("is not taken for a silent sender, whose messages have waited", async () => {
    const { clock, send, states } = bench();
    for (let n = 0; n < 20; n++) await send(FIELD, 100);
    clock.blockMs(8000);
    // Timers run before the messages that have come meanwhile are delivered.
    await clock.advance(1);
    await send(FIELD, 100);
    assert.deepEqual(states, ["connecting", "ready"]);
  });
});

describe("a line of 9999 numbers", () => {
  it("is refused as too long", async () => {
    const { send, errors } = bench();
    await send(series(9999, (n) => n / 8).join(), 2000);
    assert.match(errors[0], /over 8 kB/);
  });
});
