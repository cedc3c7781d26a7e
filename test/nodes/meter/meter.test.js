const assert = require("node:assert/strict");
const { assertRefused, deploy, replay, undeploy } = require("../../support/flow");
const { Magnet } = require("../../support/magnet");
const { recording, START_MS } = require("../../support/recordings");
const { assertNear, until } = require("../../support/tools");

/** Replays stretches of [turns a second, seconds]. */
function play(stretches, settings, { size = 5, stepMs = 25, axes = "xyz" } = {}) {
  const magnet = Object.assign(new Magnet(), { size });
  const fields = [];
  for (const [hertz, seconds] of stretches) {
    magnet.hertz = hertz;
    magnet.play({ push: (_, field) => fields.push(field) }, seconds, { rate: 1000 / stepMs });
  }
  return replay(recording(fields, { stepMs }), { w: { type: "meter", ...settings } }, { axes });
}

const secondOf = ({ timestamp }) => (timestamp - START_MS) / 1000;
const eventsOf = (w) => w.out[1].map(({ meter }) => meter.event).join();

describe("rm3100-meter", () => {
  afterEach(undeploy);

  it("gives each use a start, and a stop with its volume, and ends with the total", async () => {
    const { w, warnings } = await play(
      [
        [0, 5],
        [3, 20],
        [0, 15],
        [0.5, 20],
        [0, 10],
      ],
      { name: "Water", volumePerTurn: "0,5", unit: "L" },
    );
    assert.deepEqual([eventsOf(w), warnings()], ["started,stopped,started,stopped", []]);
    assertNear(
      [w.out[1][1].meter, w.out[1][3].meter],
      [
        { volume: 30, duration: 20 },
        { volume: 5, duration: 20 },
      ],
      0.3,
    );
    assert.match(w.out[1][1].meter.text, /^Water: (30|29\.9) L used in \S+ s\.$/);
    assertNear(secondOf(w.out[1][1]), 28, 0.3);
    assertNear(w.out[0].find((msg) => secondOf(msg) > 10).payload.flow, 90, 1);
    assert.deepEqual(w.out[0][0].payload, { turns: 0, total: 0, flow: 0, flowing: false });
    assertNear(w.out[0].at(-1).payload, { turns: 70, total: 35, flow: 0 }, 0.05);
  });

  for (const axes of ["xyz", "x"]) {
    it(`has a steady flow at 140 s a turn, as one use, on ${axes}`, async () => {
      const { w } = await play(
        [
          [1 / 140, 900],
          [0, 400],
        ],
        {},
        { stepMs: 200, axes },
      );
      assert.equal(eventsOf(w), "started,stopped");
      for (const { payload } of w.out[0].filter((msg) => secondOf(msg) > 520 && secondOf(msg) < 900))
        assertNear(payload.flow, 60 / 140, 0.02);
      assert.ok(secondOf(w.out[1][1]) < (axes === "x" ? 1060 : 925));
    });
  }

  it("calls a drip a leak, and not uses with pauses between them", async () => {
    const uses = [
      [2, 200],
      [0, 20],
      [2, 200],
      [0, 20],
    ];
    const { w } = await play([...uses, [1 / 900, 900], [0, 300]], { leakAfter: 300 }, { stepMs: 100 });
    assert.equal(eventsOf(w), "started,stopped,started,stopped,started,leak,stopped,leak-ended");
    assert.match(w.out[1][5].meter.text, /possible leak.*for [56] min/);
  });

  it("does not take a hole in a recording for flow, and reports it", async () => {
    const magnet = Object.assign(new Magnet(), { hertz: 2 });
    const fields = Array.from({ length: 1120 }, (_, n) => (n >= 160 && n < 1050 ? null : magnet.at(25 * n)));
    const { w } = await replay(recording(fields, { stepMs: 25 }), { w: { type: "meter", leakAfter: 20 } });
    assert.equal(eventsOf(w), "started");
    assert.deepEqual(
      w.out[2].map(({ meter }) => [meter.cause, meter.duration]),
      [["gap", 22.3]],
    );
  });

  it("warns once, naming the setting, of a rate too low or a signal too weak", async () => {
    assert.match(
      (
        await play([
          [2, 3],
          [11, 10],
        ])
      )
        .warnings()
        .join("\n"),
      /^The rate is too low[^\n]*Fastest preset\.$/,
    );
    assert.match((await play([[1, 30]], {}, { size: 0.8 })).warnings().join("\n"), /^[^\n]*too weak[^\n]*axes\.$/);
  });

  it("takes a total from set, and refuses a bad one or a bad volumePerTurn by name", async () => {
    const simulator = { interface: "simulator" };
    for (const volumePerTurn of [0, -1, "some"])
      await assertRefused(simulator, { type: "meter", volumePerTurn }, "RM3100_SETTINGS", /volumePerTurn must be/);
    const { w } = await deploy(simulator, { w: { type: "meter", reportEvery: 1000 } });
    await until(() => w.all.length);
    assert.equal((await w.ask({ command: "set", total: "1234,5" })).payload.total, 1234.5);
    for (const total of [-1, "x", undefined, null, {}])
      assert.match(
        (await w.ask({ command: "set", total })).message,
        /msg\.total must be a number from 0 to 1000000000000/,
      );
    w.send({ command: "relearn" });
    await until(() => w.status.text === "sim 1234.5 turns");
    assert.equal((await w.ask({ command: "set", total: 0 })).payload.total, 0);
  });

  for (const axes of ["xyz", "x"]) {
    it(`calls a burst pipe that it cannot follow a fault and a leak, until it ends, on ${axes}`, async () => {
      const { w } = await play(
        [
          [2, 10],
          [0, 10],
          [25, 40],
          [0, 10],
        ],
        { leakAfter: 30 },
        { size: 10, stepMs: 1000 / 37.5, axes },
      );
      assert.deepEqual(
        w.out[2].map(({ meter }) => meter.code ?? meter.cause),
        ["RM3100_TOO_FAST", "signal"],
      );
      assertNear(w.out[2].map(secondOf), [20.5, 63.5], 1);
      assert.equal(eventsOf(w), "started,stopped,started,leak,stopped,leak-ended");
    });
  }

  it("says so on its third output when the signal is weak, or the sensor has fallen off", async () => {
    const faultsOf = ({ w }) => w.out[2].map(({ meter }) => `${meter.code}: ${meter.text}`).join("\n");
    assert.match(faultsOf(await play([[1, 30]], {}, { size: 0.8 })), /^RM3100_SIGNAL: .*too weak[^\n]*$/);
    const fields = [];
    const magnet = Object.assign(new Magnet(), { hertz: 2 });
    magnet.play({ push: (_, field) => fields.push(field) }, 10, { rate: 40 });
    const fallen = recording([...fields, ...Array(2800).fill([-10, 30, 20])], { stepMs: 25 });
    assert.match(faultsOf(await replay(fallen, { w: { type: "meter" } })), /^RM3100_SIGNAL: .*no longer fits[^\n]*$/);
  });

  it("shows flow that is too fast in its status", async () => {
    const fields = [];
    Object.assign(new Magnet(), { size: 10, hertz: 25 }).play({ push: (_, field) => fields.push(field) }, 60);
    const sensor = { interface: "replay", replayFile: recording(fields, { stepMs: 1000 / 37.5 }), replaySpeed: 5 };
    const { w } = await deploy(sensor, { w: { type: "meter" } });
    await until(() => /flow too fast$/.test(w.status?.text));
    assert.equal(w.status.fill, "red");
  });

  it("takes the commands for leaks, shows them, and refuses a bad one by name", async () => {
    const { w } = await deploy({ interface: "simulator" }, { w: { type: "meter" } });
    for (const [msg, text] of [
      [{ command: "away", payload: true }, /away$/],
      [{ command: "snooze", duration: "2h" }, /snoozed \d\d:\d\d$/],
      [{ command: "snooze", duration: 0 }, /away$/],
    ]) {
      w.send(msg);
      await until(() => text.test(w.status.text));
    }
    const badFlow = { command: "snooze", duration: 60, maxFlow: "much" };
    for (const msg of [{ command: "snooze" }, { command: "away", payload: "perhaps" }, badFlow]) w.send(msg);
    await until(() => w.errors.length === 3);
    assert.match(
      w.errors.map(({ message }) => message).join(),
      /msg\.duration must be.*msg\.payload must be true or false.*msg\.maxFlow must be/,
    );
  });
});
