const assert = require("node:assert/strict");
const { Chain } = require("../support/chain");

const [MINUTE, HOUR, DAY] = [60, 3600, 86_400];
const LIMITS = { maxFlow: 40, maxVolume: 200, leakAfter: 300, restFor: 2 * HOUR };

let chain;
const start = async ({ meter = {}, ...others } = {}) =>
  (chain = await Chain.started({ meter: { ...LIMITS, ...meter }, ...others }));
const reasons = () =>
  chain.meterEvents.filter(({ event, restored }) => event === "leak" && !restored).map(({ reason }) => reason);
/** What has reached the phone since the last call, such as "urgent alert, warning all-clear". */
const kinds = () =>
  chain.phone
    .splice(0)
    .map(({ severity, kind }) => `${severity} ${kind}`)
    .join(", ");

/** The meter has had no rest for a day, as with a toilet that refills. */
async function lackRest() {
  chain.meter.leaks.history.memory.unrestedMs = 1000 * DAY;
  await chain.flow(10, 30);
  await chain.flow(0, 30);
}

describe("a leak, from the magnet to the phone", () => {
  afterEach(() => chain.cutPower());

  for (const [litres, reason] of [
    [15, "volume"],
    [60, "flow"],
  ]) {
    it(`is sent again, as urgent, when ${litres} L a minute join a drip`, async () => {
      await start();
      await chain.flow(0.4, 30 * MINUTE);
      chain.take();
      await chain.flow(litres, 14 * MINUTE);
      assert.deepEqual([reasons(), chain.phone.at(-1).severity], [["duration", reason], "urgent"]);
    });

    it(`is sent again, as urgent, when ${litres} L a minute join a refilling toilet`, async () => {
      await start({ meter: { leakAfter: HOUR } });
      await lackRest();
      await chain.flow(litres, 14 * MINUTE);
      assert.deepEqual([reasons(), kinds()], [["no-rest", reason], "warning alert, urgent alert"]);
    });
  }

  it("eases to a drip after a burst, so that a second burst is sent too", async () => {
    await start();
    await chain.flow(60, 60);
    for (const litres of [10, 2]) await chain.flow(litres, 60);
    await chain.flow(0.4, 15 * MINUTE);
    assert.match(chain.phone.at(-1).text, /The larger flow is over\. The flow is now 0\.\d+ L a minute\./);
    await chain.flow(60, 60);
    assert.equal(kinds(), "urgent alert, warning alert, urgent alert");
  });

  for (const [what, meter, steps, expected] of [
    [
      "a running toilet",
      {},
      [
        [4, 60],
        [30, 10],
      ],
      ["duration", "volume", "volume"],
    ],
    [
      "a drip, with no other limit",
      { maxFlow: "", maxVolume: "" },
      [
        [0.4, 20],
        [30, 16],
      ],
      ["duration", "volume"],
    ],
    [
      "what is left of a burst",
      { maxVolume: 2000 },
      [
        [60, 1],
        [10, 6],
        [90, 1],
      ],
      ["flow", "flow"],
    ],
  ])
    it(`is sent again when far more flows on top of ${what}`, async () => {
      await start({ meter });
      for (const [litres, minutes] of steps) await chain.flow(litres, minutes * MINUTE);
      assert.deepEqual([reasons(), chain.phone.at(-1).kind], [expected, "alert"]);
    });

  it("that is a steady drip does not ease after it has reached the volume limit", async () => {
    await start({ meter: { leakAfter: "", maxVolume: 10 } });
    await chain.flow(0.4, 2 * HOUR);
    assert.equal(kinds(), "urgent alert");
  });

  it("has not stopped when a sensor that has fallen off is told to relearn", async () => {
    await start();
    await chain.flow(60, 60);
    chain.mounting = "fallen";
    await chain.run(2 * MINUTE);
    chain.meter.relearn();
    await chain.run(5 * MINUTE);
    assert.equal(kinds(), "urgent alert, warning alert");
  });

  it("that was urgent is still told if a lesser one follows it in an outage", async () => {
    await start();
    chain.server = "down";
    for (const [litres, seconds] of [
      [60, 60],
      [0, 10],
      [2, 320],
    ])
      await chain.flow(litres, seconds);
    chain.server = "up";
    await chain.run(40);
    assert.equal(kinds(), "urgent alert, warning alert");
  });

  it("that is latched and over is sent again for a new burst", async () => {
    await start({ meter: { latch: true } });
    for (const litres of [60, 0, 60]) await chain.flow(litres, 60);
    assert.deepEqual([reasons(), kinds()], [["flow", "flow"], "urgent alert, urgent alert"]);
  });

  it("that is latched and over says so in one reminder, which does not ring, and then once a day", async () => {
    await start({ meter: { latch: true } });
    await chain.flow(60, 60);
    await chain.flow(0, 2 * HOUR);
    assert.match(chain.phone.at(-1).text, /is over for now\. The alert stays until it is reset\./);
    assert.equal(kinds(), "urgent alert, warning reminder");
  });

  for (const mounting of ["fallen", "erratic", "unplugged"])
    it(`has not stopped when the sensor is ${mounting}, even after a power cut`, async () => {
      await start();
      await chain.flow(60, 60);
      chain.mounting = mounting;
      await chain.run(3 * MINUTE);
      await chain.powerCut();
      await chain.run(15 * MINUTE);
      assert.match(chain.phone.at(-1).text, / [56]\d(\.\d)? L a minute.*cannot see at present whether it goes on/);
      assert.equal(kinds(), "urgent alert, warning alert, urgent reminder");
      chain.mounting = "on";
      await chain.flow(60, 60);
      await chain.flow(0, 60);
      const [recovery, end, ...more] = chain.take();
      assert.deepEqual([recovery, more], ["Water: the sensor works again.", []]);
      assert.match(end, /has stopped, after .* and 1[0-2]\d L/);
    });

  it("is a lack of rest again once a burst on top of it has stopped", async () => {
    await start();
    await lackRest();
    await chain.flow(90, 60);
    await chain.flow(0, HOUR);
    assert.match(chain.phone.at(-1).text, /has not rested.*The larger flow is over/);
    assert.equal(kinds(), "warning alert, urgent alert, warning alert");
    await chain.run(HOUR + 60);
    assert.equal(kinds(), "warning all-clear");
  });

  it("has its present figures in each reminder", async () => {
    await start();
    await chain.flow(60, 46 * MINUTE);
    const taken = chain.take().map((text) => Math.round(Number(/taken ([\d.]+) L/.exec(text)[1]) / 100));
    assert.deepEqual(taken, [0, 9, 27]);
  });

  it("is not raised by a snoozed use when the Pi boots three days in the past and its clock is then set", async () => {
    await start();
    chain.meter.leaks.snooze(HOUR);
    await chain.flow(20, 60);
    chain.cutPower();
    chain.clock.wallOffsetMs -= 3000 * DAY;
    chain.boot();
    await chain.run(60);
    chain.clock.wallOffsetMs += 3000 * DAY;
    await chain.run(5);
    await chain.powerCut();
    await chain.run(50 * MINUTE);
    assert.deepEqual(reasons(), []);
    await chain.run(15 * MINUTE);
    assert.deepEqual(reasons(), ["duration"]);
  });

  it("is not late, and a car not stale, because the clock is set while they wait", async () => {
    await start();
    chain.server = "down";
    await chain.flow(60, 35);
    chain.send({ payload: "a car" });
    chain.clock.wallOffsetMs += 3000 * DAY;
    chain.server = "up";
    await chain.run(40);
    const [leak, car] = chain.take();
    assert.deepEqual([/late/.test(leak), car], [false, "a car"]);
  });

  for (const [what, litres] of [
    ["alert", 60],
    ["all-clear", 0],
  ])
    it(`has its ${what} posted again under the same id if the power fails as that arrives`, async () => {
      await start();
      if (litres === 0) await chain.flow(60, 60);
      chain.take();
      // The disk is slower than the network.
      chain.disk.writeMs = 300;
      chain.onPost = () => chain.phone.length === 1 && chain.cutPower();
      chain.litresAMinute = litres;
      while (chain.isOn) await chain.run(1);
      chain.boot();
      await chain.run(60);
      const [first, second, ...more] = chain.phone;
      assert.deepEqual([second.id, second.text, more], [first.id, first.text, []]);
    });

  it("is sent although the server has rejected an earlier urgent message", async () => {
    await start();
    chain.server = ({ title }) => ({ result: title === "Gate" ? "rejected" : "delivered" });
    chain.isAlarmPlugged = false;
    await chain.run(5 * MINUTE);
    await chain.flow(60, 33);
    assert.equal(kinds(), "urgent alert");
  });

  it("that came and went in an outage is told afterwards, with how late it is", async () => {
    await start();
    chain.server = "down";
    await chain.flow(60, 60);
    await chain.flow(0, 20 * MINUTE);
    await chain.powerCut();
    chain.server = "up";
    await chain.run(60);
    assert.match(
      chain.take().join("\n"),
      /^Water: possible leak.*2\d min late\.\)\nWater: the leak has stopped.*late\.\)$/,
    );
  });
});

describe("a notify node that was not there", () => {
  afterEach(() => chain.cutPower());

  for (const [wiring, filter] of [
    ["wired straight", undefined],
    ["behind a Switch", () => true],
  ])
    it(`${wiring} sends the recovery that it missed, and the next fault`, async () => {
      await start({ filter });
      chain.isAlarmPlugged = false;
      await chain.run(40);
      await chain.stop("notify");
      chain.isAlarmPlugged = true;
      await chain.run(10);
      chain.start("notify");
      await chain.run(20);
      chain.isAlarmPlugged = false;
      await chain.run(40);
      assert.equal(kinds(), "warning alert, warning all-clear, warning alert");
    });

  it("sends a leak and a fault that stand when it is enabled", async () => {
    await start();
    await chain.stop("notify");
    chain.isAlarmPlugged = false;
    await chain.flow(60, 60);
    chain.start("notify");
    await chain.run(40);
    assert.equal(kinds(), "urgent alert, warning alert");
  });

  it("sends a leak that stands to a new address, but not again to the old one", async () => {
    await start({ address: "" });
    await chain.flow(60, 60);
    chain.address = "a";
    for (let deploys = 0; deploys < 2; deploys++) {
      await chain.deploy("notify");
      await chain.run(5);
    }
    await chain.flow(0, 10);
    assert.equal(kinds(), "urgent alert, warning all-clear");
  });
});

describe("a filter before the notify node", () => {
  afterEach(() => chain.cutPower());

  it("keeps out the leaks that it does not pass", async () => {
    await start({ filter: ({ meter }) => meter?.reason === "flow" });
    for (const litres of [10, 0, 60, 0]) await chain.flow(litres, 6 * MINUTE);
    assert.deepEqual([reasons().slice(0, 2), kinds()], [["duration", "flow"], "urgent alert, warning all-clear"]);
  });

  it("does not keep reminders going for a meter that has gone", async () => {
    await start({ filter: () => true });
    await chain.flow(60, 60);
    await chain.stop("meter");
    await chain.run(HOUR);
    assert.equal(kinds(), "urgent alert");
  });

  it("does not leave a burst on the phone that gave way to another leak while the node was disabled", async () => {
    await start({ filter: () => true });
    await chain.flow(60, 60);
    await chain.stop("notify");
    await chain.flow(0, 10);
    await chain.flow(25, 10 * MINUTE);
    chain.start("notify");
    await chain.run(5);
    assert.match(chain.take().at(-1), /One use has taken/);
  });

  it("does not hide that a burst which it passed has eased", async () => {
    await start({ filter: () => true });
    await lackRest();
    await chain.flow(90, 60);
    await chain.flow(0, 60);
    assert.equal(kinds(), "warning alert, urgent alert, warning alert");
  });

  it("keeps out the ends that it does not pass, and no reminder outlasts its leak", async () => {
    await start({ filter: ({ meter }) => meter?.event === "leak" });
    await chain.flow(60, 60);
    await chain.flow(0, 20 * MINUTE);
    await chain.deploy("notify");
    await chain.flow(60, 60);
    assert.equal(kinds(), "urgent alert, urgent alert");
  });
});

describe("a fault, from the sensor to the phone", () => {
  afterEach(() => chain.cutPower());

  async function cycle(deadSeconds, aliveSeconds, times) {
    for (let n = 0; n < times; n++) {
      chain.isAlarmPlugged = false;
      await chain.run(deadSeconds);
      chain.isAlarmPlugged = true;
      await chain.run(aliveSeconds);
    }
  }

  it("is sent once if the sensor is dead for 25 s in every 26, and its end when that is over", async () => {
    await start();
    await cycle(25, 1, 40);
    assert.equal(kinds(), "warning alert");
    await chain.run(30);
    assert.equal(kinds(), "warning all-clear");
  });

  it("is not sent if it is short and rare", async () => {
    await start();
    await cycle(20, 120, 10);
    assert.equal(kinds(), "");
  });

  it("that comes and goes every minute is sent five times, and stands until an hour has passed without it", async () => {
    await start();
    await cycle(40, 40, 30);
    assert.deepEqual([chain.phone.length, chain.phone.at(-1).kind], [9, "alert"]);
    await chain.run(HOUR);
    assert.equal(chain.phone.at(-1).kind, "all-clear");
  });

  it("is sent once for a full disk, however many nodes save to it, and so is its end", async () => {
    await start();
    chain.disk.failure = new Error("full");
    await chain.flow(10, 60);
    chain.disk.failure = undefined;
    await chain.run(30);
    const [full, ...rest] = chain.take();
    assert.match(full, /cannot write to its disk, so a restart would forget any leak/);
    assert.deepEqual(rest, ["Water: Node-RED can write to its disk again."]);
  });
});
