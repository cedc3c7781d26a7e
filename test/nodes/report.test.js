const assert = require("node:assert/strict");
const { deploy, replay, undeploy } = require("../support/flow");
const { recording, series } = require("../support/recordings");
const { until } = require("../support/tools");

describe("rm3100-report", () => {
  afterEach(undeploy);
  const seen = (probe, test) => until(() => probe.all.map(({ payload }) => payload).findLast(test));

  it("sends an alarm's state at start, and at once when it changes", async () => {
    const nodes = {
      r: { type: "report", source: "a", interval: 3600 },
      a: { type: "alarm", name: "Gate", zHigh: 100 },
    };
    const { r, a } = await deploy({ interface: "simulator" }, nodes);
    const { name, raised, source } = await seen(r, ({ health }) => health === "ok");
    assert.deepEqual([r.all[0].payload.health, name, raised, source], ["starting", "Gate", false, "simulator"]);
    a.send({ command: "configure", settings: { zHigh: 1 } });
    await seen(r, (report) => report.raised);
  });

  it("lists the alerts that stand, each with its sentence and since when", async () => {
    const nodes = { r: { type: "report", source: "a", interval: 0.1 }, a: { type: "alarm", name: "Gate", zHigh: 1 } };
    const startMs = Date.now();
    const { r } = await deploy({ interface: "simulator" }, nodes);
    const { alerts } = await seen(r, ({ raised }) => raised);
    const { since } = alerts[0];
    assert.deepEqual(alerts, [{ id: "alarm", severity: "news", since, text: "Gate: the alarm has been raised." }]);
    assert.ok(since >= startMs && since <= Date.now());
    assert.deepEqual((await r.take(2))[1].payload.alerts, alerts);
  });

  it("finds the first node of its kind, and tells of a new total and of a fault", async () => {
    const nodes = {
      r: { type: "report", kind: "meter", interval: 3600 },
      w: { type: "meter" },
      other: { type: "meter" },
    };
    const { r, w } = await deploy({ interface: "flow", silenceAfter: 0.3 }, nodes);
    w.send({ command: "set", total: 77 });
    const { code, counted } = await seen(r, ({ total, health }) => total === 77 && health === "fault");
    assert.deepEqual([code, counted], ["RM3100_NO_DEVICE", 0]);
  });

  it("prefers an alarm of its purpose, and passes on a dashboard's commands but no others", async () => {
    const nodes = {
      r: { type: "report", purpose: "driveway", interval: 0.1 },
      limit: { type: "alarm", name: "Limit", zHigh: 100 },
      gate: { type: "alarm", name: "Gate", mode: "baseline", threshold: 2, settleAfter: "auto" },
      m: { type: "report", kind: "meter", interval: 0.1 },
      w: { type: "meter" },
    };
    const { r, m } = await deploy({ interface: "simulator" }, nodes);
    assert.equal((await r.take(2))[1].payload.name, "Gate");
    m.send({ command: "set", total: 5 });
    m.send({ command: "away", payload: true });
    assert.equal((await seen(m, ({ away }) => away)).total, 0);
    assert.match((await until(() => m.errors[0])).message, /msg\.command must be one of/);
  });

  it("has geomag's level and blocks, as its report command has", async () => {
    const file = recording(
      series(30, (n) => [20 - 0.03 * Math.max(0, n - 10), -5, 45]),
      { stepMs: 60_000 },
    );
    const { g } = await replay(file, { g: { type: "geomag" } });
    const msg = { command: "report" };
    g.send(msg);
    await until(() => msg.geomag);
    assert.deepEqual([msg.geomag.level, msg.geomag.blocks.at(-1).level, msg.geomag.sensor], ["red", "red", "finished"]);
    assert.match(msg.geomag.alerts[0].text, /: red aurora alert\. A geomagnetic storm/);
  });

  it("is a fault without a node to report on, and an error only if one was chosen", async () => {
    const nodes = {
      blank: { type: "report" },
      gone: { type: "report", source: "deleted" },
      bad: { type: "report", source: "w" },
    };
    const { blank, gone, bad } = await deploy(
      { interface: "simulator" },
      { ...nodes, w: { type: "meter", volumePerTurn: -1 } },
    );
    for (const probe of [blank, gone, bad]) await seen(probe, ({ health }) => health === "fault");
    await until(() => gone.errors[0]);
    assert.deepEqual([blank.errors, bad.errors], [[], []]);
  });
});
