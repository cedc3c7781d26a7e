const assert = require("node:assert/strict");
const { Messenger } = require("../../../dist/lib/notify/messenger");
const { notifySchema } = require("../../../dist/lib/notify/settings");
const { ReportRegister } = require("../../../dist/lib/report/register");
const { parseSettings } = require("../../../dist/lib/settings/schema");
const {
  alarmState,
  auroraAlert,
  leakAlert,
  NO_AURORA,
  SENSOR_WORKS,
  sensorAlert,
} = require("../../../dist/lib/report/sentences");
const { FakeClock } = require("../../support/fake-clock");
const { FakeDisk } = require("../../support/fake-disk");

const alarm = (state, more) => ({
  alarm: { state, mode: "baseline", text: "Gate: 1.07 µT", ...more },
  rm3100: { node: "a" },
});
const meter = (event, more) => ({ meter: { event, text: "Water: words.", ...more }, rm3100: { node: "m" } });
const aurora = (level, confirmed) => ({
  payload: { level, confirmed, text: "Sky: it rose (80 nT, local K 4). Look north." },
  rm3100: {},
});

/** A notify node without an address, at local noon on the fake clock. Its messages come through other nodes. */
function bench(properties = {}, report = {}, { saved = undefined, wired = undefined, service = undefined } = {}) {
  const clock = Object.assign(new FakeClock(), { wallOffsetMs: new Date(2026, 5, 10, 12).getTime() });
  const disk = new FakeDisk(clock);
  if (saved) disk.text = JSON.stringify([["n", { madeOf: ["n"], values: saved }]]);
  const reports = new ReportRegister();
  const gate = { kind: "alarm", name: "Gate", purpose: "driveway", ...report };
  reports.add({ id: "a", kind: "alarm", report: () => gate, alerts: () => ({ states: [] }) });
  if (wired) reports.add({ id: "w", kind: wired.kind, alerts: () => ({ name: "Home", states: wired.states }) });
  const [sent, problems] = [[], []];
  const surroundings = {
    reports,
    wiring: (id) => (id.startsWith("w") ? (wired.outputs ?? [0, 1, 2, 3]) : []),
    hasOutput: () => true,
    notification: (each) => sent.push(each),
    outcome() {},
    problem: (error) => problems.push(error),
  };
  function start() {
    const started = new Messenger(
      parseSettings(notifySchema, properties),
      service,
      clock,
      surroundings,
      disk.boot().open("n"),
    );
    started.start();
    running.push(started);
    return started;
  }
  let messenger = start();
  /** Gives the priority and the text of what the messages cause within a time in seconds. */
  async function play(messages, seconds = 1) {
    for (const msg of messages) messenger.receive(msg);
    await clock.advance(1000 * seconds);
    return sent.splice(0).map(({ priority, text }) => `${priority} ${text}`);
  }
  function powerCut() {
    void messenger.close();
    messenger = start();
  }
  return { play, powerCut, problems, reports };
}

const running = [];
const closeAll = () => running.splice(0).forEach((messenger) => void messenger.close());

describe("what is news", () => {
  afterEach(closeAll);

  it("is one sentence for a pass", async () => {
    const pass = [alarm("raised"), alarm("cleared", { outcome: "passed" })];
    assert.deepEqual(await bench().play(pass), ["0 Gate: a vehicle was detected."]);
  });

  it("is a parking place that is taken, and free", async () => {
    const sent = await bench({}, { purpose: "parking" }).play([
      alarm("raised"),
      alarm("raised", { restored: true }),
      alarm("cleared"),
    ]);
    assert.deepEqual(sent, ["0 Gate: the place is taken.", "0 Gate: the place is free."]);
  });

  it("is not a reading, a use, a restart or a repeated raise", async () => {
    const messages = [
      { payload: { total: 1 }, rm3100: {} },
      meter("stopped"),
      meter("recovered", { restored: true }),
      alarm("raised", { restored: true }),
    ];
    assert.deepEqual(await bench().play(messages, 60), []);
  });

  it("says when it is simulated", async () => {
    const [text] = await bench().play([{ ...alarm("raised"), rm3100: { node: "a", source: "simulator" } }]);
    assert.match(text, /Simulated/);
  });

  it("is an aurora level once, unless Kp has refuted it", async () => {
    const { play } = bench();
    assert.deepEqual(await play([aurora("yellow", false), aurora("green", true)]), []);
    assert.deepEqual(await play([aurora("amber", null), aurora("amber", true), aurora("green", true)]), [
      "0 Sky: it rose (80 nT, local K 4). Look north.",
      "-1 Sky: the aurora alert is over.",
    ]);
  });

  it("is a fault only if it lasts, and its end only if it was sent", async () => {
    const { play } = bench();
    assert.deepEqual([await play([alarm("fault")], 29), await play([alarm("recovered")], 60)], [[], []]);
    assert.match((await play([alarm("fault")], 31)).join(), /^0 Gate: the sensor has stopped working/);
    assert.deepEqual(await play([alarm("recovered")], 11), ["-1 Gate: the sensor works again."]);
  });

  it("is not a meter's recovery from one fault while another stands", async () => {
    const { play } = bench();
    const lost = meter("fault", { code: "RM3100_STATE", restored: true });
    assert.equal((await play([lost], 31)).length, 1);
    assert.deepEqual(await play([meter("recovered"), lost], 60), []);
  });

  it("is a leak, with its reminders until it ends, also through a power cut", async () => {
    const { play, powerCut } = bench();
    assert.equal((await play([meter("leak")], 1000)).length, 2);
    powerCut();
    assert.equal(
      (await play([meter("leak", { restored: true })], 1800)).filter((text) => /reminder/.test(text)).length,
      1,
    );
    assert.deepEqual(await play([meter("leak-ended")], 3600), ["-1 Water: words."]);
  });

  it("is a restored leak that was never sent", async () => {
    assert.deepEqual(await bench().play([meter("leak", { restored: true })]), ["1 Water: words."]);
  });

  it("outside the hours is only a leak or a fault", async () => {
    const { play } = bench({ hours: "22:00-06:00" });
    assert.deepEqual(
      (await play([alarm("raised"), meter("leak"), alarm("fault")], 60)).map((text) => text[0]),
      ["1", "0"],
    );
    await play([meter("leak-ended")], 11 * 3600);
    assert.equal((await play([alarm("raised")])).length, 1);
  });

  it("beyond the daily limit is only a leak, until a day has passed", async () => {
    const { play, problems } = bench({ dailyLimit: 2, repeatEvery: 0 });
    const texts = ["a", "b", "c", "d"].map((payload) => ({ payload }));
    assert.deepEqual(
      [await play([...texts, meter("leak")], 86_401), problems.length],
      [["0 a", "0 b", "1 Water: words."], 1],
    );
    assert.deepEqual(await play([texts[0]]), ["0 a"]);
  });

  it("cannot be a payload that is no text", () => assert.rejects(bench().play([{ payload: 5 }]), /must be text/));
});

describe("alerts that are wired straight to the node", () => {
  afterEach(closeAll);
  const wiredTo = (kind, states, properties, more) => {
    const wired = { kind, states, outputs: more?.outputs };
    return { wired, ...bench(properties, {}, { wired, ...more }) };
  };
  const DELIVERS = { server: "s", fingerprint: "f", post: () => Promise.resolve({ result: "delivered" }) };

  it("are sent when the hours begin, if they still stand", async () => {
    const { play, wired } = wiredTo("geomag", [NO_AURORA], { hours: "12:10-18:00" });
    wired.states = [auroraAlert("red", "red")];
    assert.deepEqual([await play([], 590), await play([], 20)], [[], ["0 red"]]);
  });

  it("are sent again on the next night, although their end fell outside the hours", async () => {
    const { play, wired } = wiredTo("geomag", [auroraAlert("red", "first")], { hours: "11:00-12:10" });
    assert.deepEqual(await play([], 3600), ["0 first"]);
    wired.states = [NO_AURORA];
    await play([], 3600);
    wired.states = [auroraAlert("red", "second")];
    assert.deepEqual(await play([], 22 * 3600), ["0 second"]);
  });

  it("are not held back by the news of another node with a higher limit on the same server", async () => {
    await bench({ dailyLimit: 1000 }, {}, { service: DELIVERS }).play(Array(300).fill({ payload: "news" }));
    const { play } = wiredTo("meter", [leakAlert("flow", "k", "leak")], {}, { service: DELIVERS });
    assert.deepEqual(await play([]), ["1 leak"]);
  });

  it("are sent once each if a node that was replaced comes back beside its successor", async () => {
    const { play, reports } = wiredTo("meter", [leakAlert("flow", "k", "old")]);
    const states = [leakAlert("flow", "k", "new")];
    reports.add({ id: "w2", kind: "meter", replaces: "w", alerts: () => ({ name: "Home", states }) });
    assert.deepEqual(await play([], 60), ["1 old", "1 new"]);
  });

  it("are sent at low priority when the level falls", async () => {
    const { play, wired } = wiredTo("geomag", [auroraAlert("red", "red")]);
    wired.states = [auroraAlert("amber", "amber")];
    assert.deepEqual(await play([]), ["0 red", "-1 amber"]);
  });

  it("are not sent if they came and went outside the hours", async () => {
    const { play, wired } = wiredTo("alarm", [alarmState("parking", true)], { hours: "12:10-18:00" });
    await play([], 500);
    wired.states = [alarmState("parking", false)];
    assert.deepEqual(await play([], 600), []);
  });

  it("have no all-clear if only the output for raises is wired", async () => {
    const { play, wired } = wiredTo("alarm", [], {}, { outputs: [0] });
    const sent = [];
    for (const isRaised of [true, false, true]) {
      wired.states = [alarmState("other", isRaised)];
      sent.push(...(await play([])));
    }
    assert.deepEqual(sent, Array(2).fill("0 the alarm has been raised."));
  });

  for (const [reason, count] of [
    ["flow", 9],
    ["duration", 6],
    ["no-rest", 1],
  ])
    it(`have ${count} reminders in the first day of a leak by ${reason}`, async () => {
      const { play } = wiredTo("meter", [leakAlert(reason, "k", "leak")]);
      assert.equal((await play([], 86_410)).length, 1 + count);
    });

  it("leave room for a first alert under the server's cap, however many reminders there are", async () => {
    const properties = { repeatEvery: 1, dailyLimit: 250 };
    const { play, wired } = wiredTo("meter", [], properties, { service: DELIVERS });
    let count = (await play(Array(300).fill({ payload: "news" }))).length;
    for (const key of ["a", "b", "c"]) {
      wired.states = [leakAlert("flow", key, key)];
      const sent = await play([], 3600);
      assert.equal(sent[0], `1 ${key}`);
      count += sent.length;
    }
    assert.equal(count, 232);
  });

  it("are not sent again if release a67a43e sent them, and their ends are", async () => {
    const told = (about, value) => [`${about} w`, { news: { about, from: "w", value }, atMs: Date.UTC(2027, 0) }];
    const saved = { "notify.told": [told("leak", 1), told("fault", 1)] };
    const states = [leakAlert("flow", "k", "leak"), sensorAlert("RM3100_TIMEOUT", "water")];
    const { play, wired } = wiredTo("meter", states, {}, { saved });
    assert.deepEqual(await play([], 60), []);
    wired.states = [{ stands: false, id: "leak", text: "over" }, SENSOR_WORKS];
    assert.deepEqual(await play([], 60), ["-1 over", "-1 the sensor works again."]);
  });
});
