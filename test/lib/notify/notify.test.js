const assert = require("node:assert/strict");
const { Messenger } = require("../../../dist/lib/notify/messenger");
const { Outbox } = require("../../../dist/lib/notify/outbox");
const { notifySchema } = require("../../../dist/lib/notify/settings");
const { ReportRegister } = require("../../../dist/lib/report/register");
const { parseSettings } = require("../../../dist/lib/settings/schema");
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

/** A notify node without an address, at local noon on the fake clock. */
function bench(properties = {}, report = {}) {
  const clock = Object.assign(new FakeClock(), { wallOffsetMs: new Date(2026, 5, 10, 12).getTime() });
  const disk = new FakeDisk(clock);
  const reports = new ReportRegister();
  reports.add({ id: "a", report: () => ({ kind: "alarm", name: "Gate", purpose: "driveway", ...report }) });
  reports.add({ id: "m", report: () => ({ kind: "meter", name: "Water", leak: true, ...report }) });
  const [sent, problems] = [[], []];
  const events = { notification: (each) => sent.push(each), outcome() {}, problem: (error) => problems.push(error) };
  const start = () =>
    new Messenger(parseSettings(notifySchema, properties), undefined, clock, reports, events, disk.boot().open("n"));
  let messenger = start();
  /** Gives the priority and the text of what the messages cause within a time in seconds. */
  async function play(messages, seconds = 1) {
    for (const msg of messages) messenger.receive(msg);
    await clock.advance(1000 * seconds);
    return sent.splice(0).map(({ priority, text }) => `${priority} ${text}`);
  }
  function powerCut() {
    const dead = messenger;
    messenger = start();
    void dead.close();
  }
  return { play, powerCut, problems };
}

describe("what is news", () => {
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
      "0 Sky: amber aurora alert. Look north.",
      "-1 Sky: the aurora alert is over.",
    ]);
  });

  it("is a fault only if it lasts, and its end only if it was sent", async () => {
    const { play } = bench();
    assert.deepEqual([await play([alarm("fault")], 29), await play([alarm("recovered")], 60)], [[], []]);
    assert.match((await play([alarm("fault")], 31)).join(), /^0 Gate: the sensor has stopped working/);
    assert.deepEqual(await play([alarm("recovered")]), ["-1 Gate: the sensor works again."]);
  });

  it("is not a meter's recovery from one fault while another stands", async () => {
    const { play } = bench();
    const lost = meter("fault", { code: "RM3100_STATE", restored: true });
    assert.equal((await play([lost], 31)).length, 1);
    assert.deepEqual(await play([meter("recovered"), lost], 60), []);
  });

  it("is a leak every 15 minutes until it ends, also through a power cut", async () => {
    const { play, powerCut } = bench();
    assert.equal((await play([meter("leak")], 1000)).length, 2);
    powerCut();
    assert.equal(
      (await play([meter("leak", { restored: true })], 900)).filter((text) => /reminder/.test(text)).length,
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

describe("the outbox", () => {
  const LEAK = { title: "Water", text: "leak", priority: 1, isUrgent: true };
  const CAR = { title: "Gate", text: "car", priority: 0, isUrgent: false };

  function service(answer) {
    const clock = new FakeClock();
    const disk = new FakeDisk(clock);
    const it = { clock, answer, arrived: [], dropped: [], tries: 0 };
    async function post({ text }) {
      it.tries++;
      if (it.answer.isDelivered) it.arrived.push(text);
      return it.answer;
    }
    it.start = () => {
      it.state = disk.boot().open("n");
      void it.outbox?.close();
      it.outbox = new Outbox(
        post,
        clock,
        { delivered() {}, failed() {}, dropped: ({ text }) => it.dropped.push(text) },
        it.state,
      );
      it.outbox.start();
    };
    it.start();
    return it;
  }

  it("delivers a leak once after a day's outage and a power cut, and drops the stale news", async () => {
    const it = service({ isDelivered: false });
    for (const each of [CAR, LEAK, { ...LEAK, reminds: "leak" }]) it.outbox.add(each);
    void it.state.save();
    await it.clock.advance(86_400_000);
    it.start();
    it.answer = { isDelivered: true };
    await it.clock.advance(60_000);
    it.start();
    await it.clock.advance(60_000);
    assert.deepEqual([it.arrived, it.dropped], [["leak (This is 24 h late.)"], ["car"]]);
  });

  it("waits as long as the server asks", async () => {
    const it = service({ isDelivered: false, pauseMs: 120_000 });
    it.outbox.add(LEAK);
    await it.clock.advance(1000);
    it.outbox.add(CAR);
    await it.clock.advance(118_000);
    assert.equal(it.tries, 1);
  });

  it("makes room by dropping ordinary news, and never the leak", async () => {
    const it = service({ isDelivered: true });
    for (const each of [LEAK, ...Array(150).fill(CAR)]) it.outbox.add(each);
    await it.clock.advance(1);
    assert.deepEqual([it.arrived[0], it.arrived.length, it.dropped.length], ["leak", 100, 51]);
  });
});
