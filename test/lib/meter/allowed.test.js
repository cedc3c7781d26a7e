// The whole meter, on a generated magnet.
const assert = require("node:assert/strict");
const { largestLoss, parseRow } = require("../../../dist/lib/meter/leaks/allowed");
const { proposeRow } = require("../../../dist/lib/meter/leaks/proposal");
const { meterSchema } = require("../../../dist/lib/meter/settings");
const { parseSettings } = require("../../../dist/lib/settings/schema");
const { Chain } = require("../../support/chain");
const { assertNear } = require("../../support/tools");

const [MINUTE, HOUR] = [60, 3600];
const LIMITS = { maxFlow: 40, maxVolume: 100, leakAfter: 30 * MINUTE, restFor: HOUR, awayVolume: 20 };
const SPRINKLERS = { minFlow: 65, maxFlow: 100, duration: 10 * MINUTE, hours: "11:00-13:00" };
const HUMIDIFIER = { minFlow: 0.3, maxFlow: 0.5 };

describe("a meter with allowed uses", () => {
  let chain;
  afterEach(() => chain.cutPower());
  /** It is noon. */
  const start = async (allowed, more) => (chain = await Chain.started({ meter: { ...LIMITS, allowed, ...more } }));
  const leaks = () =>
    chain.meterEvents
      .filter(({ event, restored }) => /^leak/.test(event) && !restored)
      .map(({ event, reason, cause }) => (event === "leak" ? reason : cause))
      .join();
  /** Each step is litres a minute, and minutes. A turn is a litre, unless the test has another volume per turn. */
  async function play(...steps) {
    for (const [litres, minutes] of steps)
      await chain.flow(litres / chain.meter.settings.volumePerTurn, minutes * MINUTE);
  }

  it("raises nothing for sprinklers, at home or away, or with a tap on top", async () => {
    await start([SPRINKLERS]);
    await play([81, 4], [90, 1], [81, 4], [0, 1]);
    chain.meter.leaks.setAway(true);
    await play([81, 9], [0, 1]);
    assert.equal(leaks(), "");
  });

  it("raises nothing while away for the short gaps between the sprinklers' zones", async () => {
    await start([SPRINKLERS]);
    chain.meter.leaks.setAway(true);
    for (let zone = 0; zone < 8; zone++) await play([81, 1.03], [0, 2.6 / 60]);
    assert.equal(leaks(), "");
  });

  it("does not give a drip its row's time back because another use has run on top of it", async () => {
    await start(
      [
        { ...HUMIDIFIER, duration: 10 * MINUTE },
        { minFlow: 5, maxFlow: 10 },
      ],
      { volumePerTurn: 0.05 },
    );
    await play([0.38, 45], [8, 35], [0.38, 5]);
    assert.equal(leaks(), "duration");
  });

  it("raises a leak half a minute after the row's duration, also through a power cut", async () => {
    await start([SPRINKLERS]);
    await play([81, 6]);
    await chain.powerCut(1);
    await play([81, 4.3]);
    assert.equal(leaks(), "");
    await play([81, 1.5]);
    assert.equal(leaks(), "flow");
  });

  it("does not add up the durations of two rows for one flow", async () => {
    await start([SPRINKLERS, { ...SPRINKLERS, minFlow: 60 }]);
    await play([81, 11]);
    assert.equal(leaks(), "flow");
  });

  for (const [what, row, litres] of [
    ["outside its hours", { ...SPRINKLERS, hours: "04:00-08:00" }, 81],
    ["below its flow", SPRINKLERS, 50],
    ["above its flow", SPRINKLERS, 120],
  ])
    it(`raises a burst ${what} in 30 s`, async () => {
      await start([row]);
      await play([litres, 0.6]);
      assert.equal(leaks(), "flow");
    });

  it("does not join the uses that an allowed trickle runs between", async () => {
    await start([HUMIDIFIER], { volumePerTurn: 0.05 });
    await play([0.38, 20], [8, 9], [0.38, 20], [8, 9], [0.38, 20]);
    assert.equal(leaks(), "");
  });

  it("finds a leak on top of an allowed trickle, and ends it when only the trickle is left", async () => {
    await start([HUMIDIFIER], { volumePerTurn: 0.05 });
    await play([0.38, 5], [8, 13]);
    assert.equal(leaks(), "volume");
    await play([0.38, 2]);
    assert.equal(leaks(), "volume,stopped");
  });

  it("keeps counting a leak that an allowed use has run on top of", async () => {
    await start([SPRINKLERS]);
    await play([6, 10], [87, 5], [6, 7.5]);
    assert.equal(leaks(), "volume");
  });

  for (const [what, row, litres, minutes] of [
    ["a humidifier", HUMIDIFIER, 0.38, 8],
    ["an ice maker", { minFlow: 0.5, maxFlow: 3, duration: 20 }, 1.2, 7 / 60],
  ])
    it(`counts ${what} as rest`, async () => {
      await start([row], { volumePerTurn: 0.05 });
      for (let n = 0; n < 4; n++) await play([litres, minutes], [0, 16]);
      assert.equal(chain.meter.leaks.history.memory.unrestedMs, 0);
    });

  it("proposes a row from the whole of a false alert, also the part after a snooze and a power cut", async () => {
    await start([]);
    await play([81, 2]);
    chain.meter.leaks.snooze(HOUR, 100);
    await play([81, 2]);
    await chain.powerCut(1);
    await play([81, 6], [0, 1]);
    const [leak, ...others] = chain.meter.leaks.pastLeaks;
    const { hours, ...row } = proposeRow(leak.shape, chain.meter.settings);
    assert.deepEqual([hours, others, leaks()], ["09:00-15:00", [], "flow,snooze"]);
    assertNear([row.minFlow, row.maxFlow, row.duration / 60], [65, 101, 15], 2);
  });

  it("ends a leak whose use the owner has just allowed", async () => {
    await start([]);
    await play([81, 1]);
    chain.properties.meter.allowed = [SPRINKLERS];
    await chain.deploy("meter");
    await play([81, 1]);
    assert.equal(leaks(), "flow,stopped");
  });

  it("lets a snooze raise the flow limit, but not remove it", async () => {
    await start([]);
    chain.meter.leaks.snooze(HOUR, 90);
    await play([81, 5]);
    assert.equal(leaks(), "");
    await play([120, 1]);
    assert.equal(leaks(), "flow");
  });

  it("ends a snooze when away mode is turned on", async () => {
    await start([]);
    chain.meter.leaks.snooze(HOUR);
    chain.meter.leaks.setAway(true);
    await play([10, 3]);
    assert.deepEqual([leaks(), chain.meter.leaks.snoozedUntil], ["away", undefined]);
  });

  it("speaks of gas, and not of pipes or taps, if that is its medium", async () => {
    await start([], { medium: "gas" });
    await play([60, 1], [0, 1], [20, 6]);
    const texts = chain.take().join(" ");
    assert.match(texts, /possible gas leak.*If you smell gas.*This was normal.*burner/);
    assert.doesNotMatch(texts, /pipe|hose|tap/);
  });
});

describe("an allowed row", () => {
  for (const [allowed, problem] of [
    ["sprinklers", /allowed must be a list/],
    [[{ minFlow: 1 }], /row 1: maxFlow is missing/],
    [[HUMIDIFIER, { minFlow: 5, maxFlow: 1 }], /row 2: maxFlow must be at least minFlow/],
    [[{ ...HUMIDIFIER, hours: "night" }], /row 1: hours must be two different times/],
    [[null], /row 1: it must be an object/],
    [Array(51).fill(HUMIDIFIER), /up to 50 rows/],
  ])
    it(`is refused with ${problem.source}`, () =>
      assert.throws(() => parseSettings(meterSchema, { allowed }), problem));

  it("can hide a leak for its duration or its hours, whichever is shorter", () =>
    assert.deepEqual(
      [SPRINKLERS, { ...SPRINKLERS, duration: "", hours: "23-1" }, HUMIDIFIER].map((row) => largestLoss(parseRow(row))),
      [1000, 12_000, Infinity],
    ));
});
