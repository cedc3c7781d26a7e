const assert = require("node:assert/strict");
const { leakText } = require("../../../dist/lib/meter/leaks/text");
const { House } = require("../../support/house");
const { assertNear } = require("../../support/tools");

const HOUR = 3600;

/** One turn is a litre, and its pattern is known. */
async function house(settings, rate = 18) {
  const it = new House({ unit: "L", ...settings }, rate);
  await it.run(0.25, 16);
  await it.run(0, 30);
  it.events.length = 0;
  return it;
}
const leaksOf = ({ events }) =>
  events
    .filter(({ event }) => /^leak/.test(event))
    .map(({ event, reason, cause, restored }) => (event === "leak" ? reason : cause) + (restored ? " again" : ""))
    .join();

describe("a leak", () => {
  it("is a high flow only once that has lasted 30 s, and is one leak although it passes two limits", async () => {
    const it = await house({ maxFlow: 40, maxVolume: 45 });
    for (const [hertz, seconds] of [
      [1, 25],
      [0, 10],
      [1, 60],
      [0, 10],
    ])
      await it.run(hertz, seconds);
    assert.equal(leaksOf(it), "flow,stopped");
    assertNear(it.last("leak"), { volume: 31, flow: 60 }, 2);
  });

  it("is a small use while away, also after a power cut, and not after the return", async () => {
    const it = await house({ awayVolume: 5 });
    it.meter.leaks.setAway(true);
    await it.run(0, 1);
    await it.powerCut(10);
    for (const [hertz, seconds] of [
      [0, 5],
      [1, 4],
      [0, 10],
      [1, 8],
      [0, 10],
    ])
      await it.run(hertz, seconds);
    it.meter.leaks.setAway(false);
    await it.run(1, 20);
    assert.equal(leaksOf(it), "away,stopped");
  });

  it("with a latch outlasts its flow, a snooze, a deploy and a power cut, until a reset", async () => {
    const it = await house({ maxVolume: 5, latch: true });
    await it.run(1, 10);
    it.meter.leaks.snooze(60);
    for (const mishap of ["deploy", "powerCut"]) {
      await it.run(0, 100);
      await it[mishap]();
    }
    await it.run(0, 100);
    it.meter.leaks.reset();
    await it.run(0, 1);
    await it.powerCut();
    await it.run(0, 10);
    assert.equal(leaksOf(it), "volume,volume again,volume again,reset");
  });

  it("that is reset while it flows comes again after the whole limit", async () => {
    const it = await house({ maxVolume: 10 });
    await it.run(1, 15);
    it.meter.leaks.reset();
    await it.run(1, 8);
    assert.equal(leaksOf(it), "volume,reset");
    await it.run(1, 4);
    assert.equal(leaksOf(it), "volume,reset,volume");
  });

  it("that is reset before the first sample of a run also comes again only after the whole limit", async () => {
    const it = await house({ maxVolume: 10 });
    await it.run(1, 15);
    await it.deploy();
    it.meter.leaks.reset();
    await it.run(1, 8);
    assert.equal(leaksOf(it), "volume,reset");
  });

  it("has not stopped when the sensor freezes", async () => {
    const it = await house({ maxVolume: 10 });
    it.chip.noisy = true;
    await it.run(0, 20);
    await it.run(1, 15);
    it.chip.noisy = false;
    await it.run(0, 20);
    assert.deepEqual([leaksOf(it), it.last("fault").code], ["volume", "RM3100_FROZEN"]);
  });

  it("is not reported in a snooze, which outlasts a restart and then expires", async () => {
    const it = await house({ maxVolume: 10 });
    it.meter.leaks.snooze(100);
    await it.run(0.5, 50);
    await it.deploy();
    await it.run(0.5, 60);
    assert.deepEqual([leaksOf(it), it.meter.leaks.snoozedUntil], ["", undefined]);
    await it.run(0.5, 15);
    assert.equal(leaksOf(it), "volume");
  });

  it("breaks through a snooze if it is a burst", async () => {
    const it = await house({ maxFlow: 40 });
    it.meter.leaks.snooze(HOUR);
    await it.run(1, 35);
    assert.equal(leaksOf(it), "flow");
  });

  it("is not snoozed for years by a clock that goes back", async () => {
    const it = await house({});
    it.meter.leaks.snooze(60);
    it.clock.wallOffsetMs -= 1e11;
    await it.run(0, 65);
    assert.equal(it.meter.leaks.snoozedUntil, undefined);
  });

  it("is a day without rest, whose hours a power cut neither restarts nor adds to, and ends with a rest", async function () {
    this.timeout(120_000);
    const it = await house({ restFor: 2 * HOUR, volumePerTurn: 0.5 }, 1.2);
    async function refill(hours) {
      for (let n = 0; n < 2 * hours; n++) {
        await it.run(0.1, 30);
        await it.run(0, 1770);
      }
    }
    await refill(12);
    await it.powerCut(3 * HOUR);
    await refill(11.5);
    assert.equal(leaksOf(it), "");
    await refill(1);
    assert.match(
      leakText(it.last("leak"), it.settings),
      /4\d uses of about 1\.5 L since yesterday, and no rest\. Check the toilets\. If this was normal/,
    );
    await it.run(0, 2 * HOUR);
    assert.equal(leaksOf(it), "no-rest,stopped");
  });
});

describe("the extremes of recent days", () => {
  it("are the largest flow, the largest use and the longest rest", async () => {
    const it = await house({});
    for (const [hertz, seconds] of [
      [1, 10],
      [0, 200],
      [0.5, 60],
      [0, 10],
    ])
      await it.run(hertz, seconds);
    assertNear(it.meter.leaks.history.extremes(1), { flow: 60, volume: 30, rest: 200 }, 3);
  });
});
