const assert = require("node:assert/strict");
const { Chain } = require("../support/chain");

const [MINUTE, HOUR, DAY] = [60, 3600, 86_400];
const LIMITS = { maxFlow: 40, maxVolume: 100, leakAfter: 30 * MINUTE, restFor: 2 * HOUR, awayVolume: 5 };

describe("a valve, with its meter and the phone", () => {
  let chain;
  afterEach(() => chain.cutPower());
  const start = async (meter = {}, valve = {}) =>
    (chain = await Chain.started({ meter: { ...LIMITS, ...meter }, valve }));
  const opens = () => chain.orders.filter(({ order }) => order === "open").length;
  const fromValve = () => chain.take().filter((text) => text.startsWith("Valve"));

  for (const latch of [false, true]) {
    const both = (title, test) => it(`${title}, ${latch ? "with" : "without"} a latch`, test);

    both("closes at once for a burst, and the phone hears that the water is off, and no all-clear", async () => {
      await start({ latch });
      await chain.flow(60, 35);
      assert.equal(chain.isValveShut, true);
      await chain.deploy("valve");
      await chain.powerCut();
      await chain.run(10 * MINUTE);
      const [leak, valve, ...more] = chain.take();
      assert.deepEqual([/possible leak/.test(leak), more, opens()], [true, [], 0]);
      assert.match(valve, /^Valve: the water is shut off because of a possible leak\..*To turn it on again/);
    });

    both("warns five minutes before it closes for a large use", async () => {
      await start({ latch });
      await chain.flow(20, 9.9 * MINUTE);
      assert.deepEqual(fromValve(), [
        "Valve: the water will be shut off in 5 min, unless the flow stops or you snooze the meter.",
      ]);
      assert.equal(chain.isValveShut, false);
      await chain.run(15);
      assert.equal(chain.isValveShut, true);
    });

    for (const [what, act] of [
      ["is snoozed", () => chain.meter.leaks.snooze(HOUR)],
      ["stops", () => (chain.litresAMinute = 0)],
    ])
      both(`stays open if that use ${what} in time`, async () => {
        await start({ latch });
        await chain.flow(20, 7 * MINUTE);
        act();
        await chain.run(20 * MINUTE);
        assert.deepEqual(chain.orders, []);
        assert.match(
          fromValve().at(-1),
          what === "stops" ? /stays on\. The valve will close/ : /stays on\. Until the snooze ends/,
        );
      });

    both("closes again for a new burst after a person has opened it", async () => {
      await start({ latch });
      await chain.flow(60, 60);
      chain.litresAMinute = 0;
      chain.valve.open();
      await chain.run(60);
      assert.deepEqual([chain.isValveShut, chain.meter.leaks.leak], [false, undefined]);
      assert.deepEqual(chain.take().slice(2).sort(), [
        "Valve: the valve has been told to open, so the water should be on again. If it is not, press Open again.",
        "Water: the leak alert has been reset.",
      ]);
      await chain.flow(60, 35);
      assert.equal(chain.isValveShut, true);
    });
  }

  it("closes within half a minute of its broker's return", async () => {
    await start();
    chain.isBrokerUp = false;
    await chain.flow(60, 40);
    chain.isBrokerUp = true;
    await chain.run(30);
    assert.equal(chain.isValveShut, true);
  });

  it("that is stuck is an urgent alert after a minute, with reminders, until the flow stops", async () => {
    await start();
    chain.isValveStuck = true;
    await chain.flow(60, 85);
    assert.deepEqual(fromValve(), []);
    await chain.run(10);
    assert.deepEqual([chain.phone[0].severity, /still flowing/.test(chain.phone[0].text)], ["urgent", true]);
    await chain.run(HOUR);
    assert.equal(fromValve().length, 3);
    await chain.flow(0, 10);
    assert.match(chain.take().join("|"), /^Valve: the water has stopped flowing[^|]*$/);
  });

  it("that is stuck is found out by a flow that is too fast to count", async () => {
    await start();
    await chain.flow(60, 5);
    chain.isValveStuck = true;
    await chain.flow(400, 3 * MINUTE);
    assert.match(fromValve().join(), /still flowing/);
  });

  it("that is stuck is found out by short uses, and is not then said to have closed", async () => {
    await start();
    chain.isValveStuck = true;
    chain.valve.close();
    for (const litres of [0, 20, 0, 20, 0]) await chain.flow(litres, 40);
    assert.match(fromValve().slice(1).join("|"), /still flowing.*\|.*check that the valve has really/);
  });

  it("closes for a reason that is ticked, although a graver one is not", async () => {
    await start({}, { closeFor: ["volume"], grace: 10 });
    await chain.flow(60, 2 * MINUTE);
    assert.deepEqual([chain.isValveShut, chain.valve.facts.reason], [true, "volume"]);
  });

  it("is not taken for stuck while the meter waits to see that a slow drip has stopped", async () => {
    await start({ leakAfter: 20 * MINUTE }, { grace: 0, confirmAfter: 5 });
    await chain.flow(0.1, 50 * MINUTE);
    assert.deepEqual([chain.isValveShut, fromValve().filter((text) => /still flowing/.test(text))], [true, []]);
  });

  it("says that it could not be confirmed if the meter is blind, and confirms it once that can see", async () => {
    await start();
    chain.mounting = "unplugged";
    await chain.run(1);
    chain.valve.close();
    await chain.run(65);
    assert.match(fromValve().join(), /could not be confirmed/);
    chain.mounting = "on";
    await chain.run(10);
    assert.match(fromValve().join(), /shut off, as someone asked/);
  });

  it("says how long the flow took to stop", async () => {
    await start();
    await chain.flow(10, 20);
    chain.isValveStuck = true;
    chain.valve.close();
    await chain.run(8);
    chain.isValveShut = true;
    await chain.run(10);
    assert.ok(Math.abs(chain.valve.facts.stoppedAfter - 8) <= 1, `${chain.valve.facts.stoppedAfter}`);
  });

  it("is closed again if someone opens it by hand", async () => {
    await start();
    await chain.flow(60, 60);
    chain.isValveShut = false;
    await chain.run(30);
    assert.equal(chain.isValveShut, true);
  });

  it("that a person has closed is opened once by the meter's reset, and not by a second one", async () => {
    await start();
    chain.valve.close();
    await chain.run(10);
    for (let resets = 0; resets < 2; resets++) {
      chain.reset();
      await chain.run(2 * MINUTE);
    }
    assert.deepEqual([chain.isValveShut, opens()], [false, 1]);
  });

  it("stays open for a lack of rest, and for a fault of the sensor", async () => {
    await start();
    chain.meter.leaks.history.memory.unrestedMs = 1000 * DAY;
    await chain.flow(10, 30);
    await chain.flow(0, 10 * MINUTE);
    chain.mounting = "erratic";
    await chain.run(10 * MINUTE);
    assert.deepEqual([chain.meter.leaks.reason, chain.orders], ["no-rest", []]);
  });

  it("does not close for a leak that stopped while the power was off for longer than its grace", async () => {
    await start();
    await chain.flow(20, 7 * MINUTE);
    chain.litresAMinute = 0;
    await chain.powerCut(HOUR);
    await chain.run(MINUTE);
    assert.deepEqual(chain.orders, []);
  });

  it("that is opened while its meter is not running resets that later, and does not close for the old leak", async () => {
    await start({}, { closeFor: ["flow"] });
    chain.isValveStuck = true;
    await chain.flow(60, 40);
    await chain.stop("meter");
    chain.valve.open();
    chain.start("meter");
    await chain.flow(5, MINUTE);
    assert.deepEqual([chain.orders.at(-1).order, chain.meter.leaks.leak], ["open", undefined]);
  });

  it("that is closed no longer says that nothing flows once its meter has gone", async () => {
    await start();
    chain.valve.close();
    await chain.run(5);
    await chain.stop("meter");
    await chain.run(5);
    assert.match(chain.nodes.valve.report().alerts[0].text, /was shut off\. The meter cannot see/);
  });

  it("tells the phone if its meter has gone", async () => {
    await start();
    await chain.stop("meter");
    await chain.run(35);
    assert.match(fromValve().join(), /a leak will not close it/);
  });
});
