const assert = require("node:assert/strict");
const { AlarmStateMachine } = require("../../../dist/lib/alarm/state-machine");
const { alarmSchema } = require("../../../dist/lib/alarm/settings");
const { parseSettings } = require("../../../dist/lib/settings/schema");
const { Home } = require("../../support/home");
const { gaussian } = require("../../support/recordings");

const AUTO = { threshold: "auto", clearAfter: 2 };
const PRESENCE = { ...AUTO, settleAfter: "never" };

/** Judges a change in x, y and z that is a function of seconds. The events come back as "second state". */
function eventsOf(settings, seconds, changeAt, { rate = 37.5, noise = 0.015 } = {}) {
  const machine = new AlarmStateMachine(parseSettings(alarmSchema, { mode: "baseline", ...settings }), {
    correct: (field) => field,
    wallOffsetMs: 0,
  });
  const random = gaussian(7);
  const events = [];
  for (let n = 0; n < seconds * rate; n++) {
    const change = [changeAt(n / rate)].flat();
    const field = [20, -5, 45].map((earth, axis) => earth + (change[axis] ?? 0) + noise * random());
    const transition = machine.update({ field, uncorrected: field, monotonicMs: (1000 * n) / rate });
    if (transition)
      events.push(`${Math.floor(n / rate)} ${transition.state}${transition.outcome ? ` ${transition.outcome}` : ""}`);
  }
  return events;
}

const statesOf = (...args) =>
  eventsOf(...args)
    .map((event) => event.split(" ")[1])
    .join();
const during = (seconds, from, to, value) => (seconds >= from && seconds < to ? value : 0);
const hum = (seconds, hertz = 50.02) => Math.cos(2 * Math.PI * hertz * seconds);

describe("a baseline alarm with a numeric threshold", () => {
  it("sees from its first sample", () => {
    const events = eventsOf({}, 5, (t) => during(t, 1, 4, 10), { rate: 1 });
    assert.deepEqual(events, ["1 raised", "4 cleared"]);
  });

  it("sees an event that comes 0.3 s after a reset, and clears after it", async () => {
    const home = new Home({ mode: "baseline" });
    await home.hold(20, 2);
    home.watch.reset();
    assert.deepEqual(
      [await home.hold(20, 0.3), await home.hold(30, 2), await home.hold(20, 1)],
      ["", "raised", "cleared"],
    );
  });

  it("sees the next event at once after one has settled", async () => {
    const home = new Home({ mode: "baseline", settleAfter: 1 });
    await home.hold(20, 1);
    assert.deepEqual([await home.hold(30, 1.3), await home.hold(40, 0.3)], ["raised,cleared", "raised"]);
  });
});

for (const threshold of [2, "auto"]) {
  it(`a baseline alarm with threshold ${threshold} sees although it is configured twice a second`, async () => {
    const home = new Home({ mode: "baseline", threshold });
    const events = [];
    for (const x of [20, 20, 20, 20, 20, 30, 20, 20, 20]) {
      home.watch.configure({ ...home.watch.settings });
      events.push(await home.hold(x, 0.5));
    }
    assert.deepEqual(events.filter(Boolean), ["raised", "cleared"]);
  });
}

describe("an automatic threshold's first background", () => {
  it("is not the crest of the hum", () =>
    assert.deepEqual(
      eventsOf(AUTO, 60, (t) => 1.7 * hum(t)),
      [],
    ));

  it("is not a spike", () => {
    assert.equal(
      statesOf(AUTO, 20, (t) => (t === 0 ? 300 : during(t, 10, 12, 5))),
      "raised,cleared",
    );
  });

  it("waits under auto for a car that is passing at the start", () => {
    assert.deepEqual(
      eventsOf(AUTO, 20, (t) => during(t, 0, 2, 8 - 4 * t) + during(t, 10, 12, 3)),
      ["10 raised", "14 cleared"],
    );
  });
});

describe("an automatic threshold", () => {
  it("is ready within 1.5 s", () =>
    assert.deepEqual(
      eventsOf(AUTO, 6, (t) => during(t, 1.5, 2.5, 3)),
      ["1 raised", "4 cleared"],
    ));

  it("sees a small car across the direction of strong hum", () => {
    const change = (t) => [6 * hum(t), during(t, 20, 22, 1.6)];
    assert.deepEqual(eventsOf(AUTO, 40, change, { rate: 10.6 }), ["20 raised", "24 cleared"]);
  });

  it("has a floor that follows the sensitivity", () => {
    const change = (t) => during(t, 10, 12, 0.6) + during(t, 20, 22, 1.5) + during(t, 30, 32, 3);
    const raises = (sensitivity) => eventsOf({ ...AUTO, sensitivity }, 40, change).length / 2;
    assert.deepEqual(["low", "normal", "high"].map(raises), [1, 2, 3]);
  });

  for (const noise of [0.015, 1, 5]) {
    it(`raises nothing in hours of ${noise} µT of random noise and drift`, () => {
      assert.deepEqual(
        eventsOf(AUTO, 3 * 3600, (t) => Math.sin(t / 2000), { noise, rate: 9 }),
        [],
      );
    });
  }

  for (const settings of [AUTO, PRESENCE]) {
    it(`clears by itself when hum begins, and grows keen again when it ends, with settleAfter ${settings.settleAfter}`, () => {
      const change = (t) => during(t, 30, 200, 8 * hum(t, 49)) + during(t, 100, 102, 40) + during(t, 700, 702, 2);
      const events = eventsOf(settings, 730, change, { rate: 9.4 });
      assert.match(events.join(), /^30 raised,[345]\d cleared,100 raised,1[01]\d cleared,700 raised,7\d\d cleared$/);
    });
  }
});

describe("settleAfter auto", () => {
  const DRIVEWAY = { mode: "baseline", ...AUTO, settleAfter: "auto" };
  const outcomesOf = (...args) => eventsOf(...args).flatMap((event) => event.split(" ")[2] ?? []);

  for (const threshold of [2, "auto"]) {
    it(`is ready within 8 s of a car parking, and says what each event was, with threshold ${threshold}`, () => {
      const change = (t) => [during(t, 10, 60, 12), during(t, 19, 20, 5)];
      assert.match(
        eventsOf({ ...DRIVEWAY, threshold }, 80, change).join(),
        /^10 raised,1[5-7] cleared stayed,19 raised,2[23] cleared passed,60 raised,6[5-7] cleared left$/,
      );
    });
  }

  it("waits for raiseAfter before a new level becomes the background", () => {
    const change = (t) => during(t, 10, 11, 9) + during(t, 30, 90, 9);
    assert.deepEqual(outcomesOf({ ...DRIVEWAY, raiseAfter: 8 }, 120, change), ["stayed", "left"]);
  });

  it("calls a car that stops and goes on within clearAfter one pass", () => {
    assert.deepEqual(
      outcomesOf({ ...DRIVEWAY, clearAfter: 20 }, 80, (t) => during(t, 10, 25, 9)),
      ["passed"],
    );
  });

  it("raises at the second sample of a large change", () => {
    assert.deepEqual(
      eventsOf(DRIVEWAY, 10.04, (t) => during(t, 10, 99, 12)),
      ["10 raised"],
    );
  });

  it("ends the event although the field never comes to rest", () => {
    const change = (t) => during(t, 10, 999, 9 + 2 * Math.sin(t / 2));
    assert.match(eventsOf(DRIVEWAY, 200, change).join(), /cleared stayed/);
  });

  for (const seconds of [5, 86_400]) {
    it(`remembers a stay through a power cut of ${seconds} s`, async () => {
      const home = new Home(DRIVEWAY);
      assert.deepEqual([await home.hold(20, 5), await home.hold(30, 15)], ["", "raised,cleared"]);
      await home.kill(seconds);
      assert.deepEqual([await home.hold(30, 15), await home.hold(20, 15)], ["", "raised,cleared"]);
      assert.deepEqual(home.outcomes, ["left"]);
    });
  }

  it("is ignored outside baseline mode, and another word is refused by name", () => {
    assert.equal(parseSettings(alarmSchema, { zHigh: 1, settleAfter: "auto" }).settleAfter, undefined);
    assert.throws(
      () => parseSettings(alarmSchema, { ...DRIVEWAY, settleAfter: "soon" }),
      /settleAfter must be .*"auto".*"never".*"soon"/,
    );
  });
});

describe("high sensitivity", () => {
  it("leaves the start and end of a large event as they are", () => {
    const change = (t) => 15 / (1 + (t - 30) ** 2 / 4) ** 1.5;
    assert.deepEqual(eventsOf({ ...AUTO, sensitivity: "high" }, 60, change), eventsOf(AUTO, 60, change));
  });
});

describe("presence", () => {
  it("remembers the car's size through a power cut, so that a door raises nothing", async () => {
    const home = new Home({ mode: "baseline", ...PRESENCE });
    assert.deepEqual(
      [await home.hold(20, 5), await home.hold(35, 20), await home.hold(21, 20)],
      ["", "raised", "cleared"],
    );
    await home.kill(60);
    assert.deepEqual([await home.hold(24, 20), await home.hold(21, 20), await home.hold(35, 20)], ["", "", "raised"]);
  });

  const DAY = 86_400;
  for (const settings of [{ settleAfter: "never" }, PRESENCE]) {
    it(`lasts through two days of drift and traffic, and ends when the car leaves, with threshold ${settings.threshold ?? 2}`, () => {
      const traffic = (t) => (t > 1000 && t < 2 * DAY - 100 ? 4 / (1 + ((t % 300) - 150) ** 2 / 4) ** 1.5 : 0);
      const change = (t) => [
        during(t, 100, 2 * DAY, 6) - (3 * t) / DAY,
        traffic(t) + Math.sin((2 * Math.PI * t) / DAY),
      ];
      assert.match(
        eventsOf(settings, 2 * DAY + 600, change, { rate: 1.2 }).join(),
        /^10[01] raised,1728[01]\d cleared$/,
      );
    });
  }

  it("holds a parked car that changes the field less than the threshold", () => {
    assert.equal(
      statesOf(PRESENCE, 100, (t) => during(t, 10, 12, 6) + during(t, 10, 70, 0.8) + during(t, 68, 70, 6)),
      "raised,cleared",
    );
  });

  it("lasts through a long power cut", async () => {
    const home = new Home({ mode: "baseline", ...PRESENCE });
    assert.deepEqual([await home.hold(20, 5), await home.hold(26, 30)], ["", "raised"]);
    await home.kill(DAY);
    assert.deepEqual([await home.hold(26.2, 30), await home.hold(20.2, 15)], ["raised again", "cleared"]);
  });
});
