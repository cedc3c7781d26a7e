const assert = require("node:assert/strict");
const fc = require("fast-check");
const { House } = require("../../support/house");
const { assertNear } = require("../../support/tools");

function assertNeverFalls(totals) {
  assert.deepEqual(
    totals,
    totals.toSorted((a, b) => a - b),
  );
}

describe("a meter's saved total", () => {
  it("is exact five seconds after the count rests, with its pattern", async () => {
    const house = new House();
    await house.run(2, 10);
    await house.run(0, 5);
    await house.powerCut();
    await house.run(0, 2);
    await house.run(0.1, 4);
    await house.run(0, 10);
    assertNear(house.totals.at(-1), house.magnet.turns, 0.05);
  });

  it("is exact after a deploy during flow", async () => {
    const house = new House();
    await house.run(2, 30);
    await house.run(0, 0.5);
    await house.deploy();
    await house.run(0, 10);
    assertNear(house.totals.at(-1), house.magnet.turns, 0.1);
  });

  it("is on a slow disk before a reading shows it", async () => {
    const house = new House({ reportEvery: 0.1 });
    house.disk.writeMs = 600;
    house.meter.set(1000);
    for (let step = 0; step < 600; step++) {
      await house.run(step < 300 ? 1 : 3, 0.1);
      const saved = JSON.parse(house.disk.text)[0]?.[1].values["meter.real"].total ?? 0;
      assert.ok((house.totals.at(-1) ?? 0) <= saved + 1e-6, `${house.totals.at(-1)} is ahead of ${saved}`);
    }
    assert.ok(house.totals.at(-1) > 1100);
  });

  it("never falls, and stays within a minute of flow, however many power cuts one use has", async function () {
    this.timeout(0);
    const runs = fc.array(fc.oneof(fc.integer({ min: 1, max: 20 }), fc.integer({ min: 1, max: 150 })), {
      minLength: 3,
      maxLength: 14,
      size: "max",
    });
    const property = fc.asyncProperty(runs, async (seconds) => {
      const house = new House({ reportEvery: 1 }, 9);
      await house.run(1, 5);
      for (const each of seconds) {
        await house.run(1, each);
        await house.powerCut(2);
        await house.run(1, 1);
        assertNear(house.totals.at(-1), house.magnet.turns, 60);
      }
      assertNeverFalls(house.totals);
    });
    await fc.assert(property, { seed: Number(process.env.SEED ?? 1), numRuns: Number(process.env.RUNS ?? 12) });
  });

  const patterns = {
    "steady flow": [[1, 600]],
    "a second of use in every six": [
      [2, 1],
      [0, 5],
    ],
    "ten seconds of use in every fifteen": [
      [1, 10],
      [0, 5],
    ],
    "a minute of use with short pauses": [
      [1, 57],
      [0, 5],
    ],
    "a short use every 70 seconds": [
      [2, 2],
      [0, 68],
    ],
  };
  for (const [name, pattern] of Object.entries(patterns)) {
    it(`costs under 10,000 file writes a day in ${name}`, async () => {
      const house = new House({}, 9);
      await house.run(1, 5);
      const fromMs = house.clock.nowMs();
      while (house.clock.nowMs() < fromMs + 1_200_000) for (const stretch of pattern) await house.run(...stretch);
      const perDay = (2 * house.disk.writes * 86_400_000) / (house.clock.nowMs() - fromMs);
      assert.ok(perDay > 0 && perDay < 10_000, `${perDay} a day`);
    });
  }

  it("never falls in frequent uses, and is exact a minute after the last", async () => {
    const house = new House();
    for (let use = 0; use < 20; use++) {
      await house.run(2, 1);
      await house.run(0, 5);
    }
    await house.run(0, 60);
    await house.powerCut();
    await house.run(0, 1);
    assertNeverFalls(house.totals);
    assertNear(house.totals.at(-1), house.magnet.turns, 0.1);
  });
});

describe("a use with a gap in it", () => {
  const GAPS = {
    "a power cut": (house, seconds) => house.powerCut(seconds),
    "a deploy": (house, seconds) => house.deploy(seconds),
    async "an outage"(house, seconds) {
      house.bus.present = false;
      await house.clock.advance(1000 * seconds);
      house.bus.present = true;
    },
  };
  for (const [name, gap] of Object.entries(GAPS)) {
    it(`is no leak, and does not last longer, for ${name}`, async () => {
      const house = new House({ leakAfter: 20 });
      await house.run(2, 4);
      await gap(house, 22);
      await house.run(2, 2);
      await house.run(0, 10);
      assert.equal(house.names, "started,stopped");
      assert.ok(house.last("stopped").duration <= 6.2);
    });

    it(`reports the time that was not counted in ${name}, once`, async () => {
      const house = new House();
      await house.run(2, 4);
      await gap(house, 22);
      await house.run(0, 10);
      const recoveries = house.events.filter(({ event }) => event === "recovered");
      assert.equal(recoveries.length, 1);
      if (name === "a power cut") assertNear(recoveries[0].duration, 24, 2);
      else assertNear(recoveries[0].duration, 22.3, 0.4);
      assert.equal(recoveries[0].estimate, name === "a power cut" ? "at-most" : undefined);
    });
  }

  it("keeps its volume and its observed time", async () => {
    const house = new House();
    await house.run(2, 10);
    await house.run(0, 0.3);
    await house.deploy(30);
    await house.run(2, 5);
    await house.run(0, 10);
    assertNear(house.last("stopped"), { volume: 30, duration: 15 }, 0.4);
  });

  it("keeps a leak through power cuts", async () => {
    const house = new House({ leakAfter: 60 });
    await house.run(1, 100);
    for (const seconds of [3, 31]) {
      await house.powerCut();
      await house.run(1, seconds);
    }
    await house.powerCut();
    await house.run(0, 10);
    assert.equal(house.names, "started,leak,leak again,leak again,stopped,leak-ended");
  });

  it("says that the time is unknown after a boot on an old date", async () => {
    const house = new House();
    await house.run(0, 5);
    house.clock.wallOffsetMs -= 1e9;
    await house.powerCut(60);
    await house.run(0, 1);
    assert.equal(house.last("recovered").estimate, "unknown");
  });

  for (const [from, to, total] of [
    ["L", "m³", 123.456],
    ["litres", "gal", 32613.6249],
    ["L", "buckets", 123456],
  ]) {
    it(`makes a total of 123456 ${from} one of ${total} ${to} when the unit is changed`, async () => {
      const house = new House({ unit: from });
      await house.run(0, 2);
      house.meter.set(123456);
      house.settings = { ...house.settings, unit: to };
      await house.deploy();
      await house.run(0, 2);
      await house.powerCut();
      await house.run(0, 2);
      assertNear(house.totals.at(-1), total, 0.001);
    });
  }
});
