const assert = require("node:assert/strict");
const fc = require("fast-check");
const { ConversionTimer } = require("../../../dist/lib/acquisition/worker/conversion-timer");
const { assertNear, sum } = require("../../support/tools");
const { listen, World } = require("../../support/world");

const SEEDED = { seed: Number(process.env.SEED ?? 1), numRuns: Number(process.env.RUNS ?? 150) };
const percent = (min, max) => fc.integer({ min, max }).map((value) => value / 100);

/** A stream with a DRDY pin, of which one edge is stamped and delivered late. */
function streamWithLateEdge({ rate, timerSpeed, lateEdge, lateByPeriods }) {
  const world = new World();
  const { chip, bus, sensor } = world.add({ rate, axes: "x", drdyLine: 17 });
  let edges = 0;
  let pendingMs;
  chip.timerSpeed = timerSpeed;
  chip.onReadyEdge = (timeMs) => {
    pendingMs = timeMs + (++edges === lateEdge ? (1000 * lateByPeriods) / rate / timerSpeed : 0);
  };
  world.lines[17] = {
    isHigh: () => chip.ready,
    takeEdgeMs() {
      chip.catchUp();
      const edgeMs = pendingMs;
      pendingMs = undefined;
      if (edgeMs > world.clock.nowMs()) world.clock.blockMs(edgeMs - world.clock.nowMs());
      return edgeMs;
    },
    close() {},
  };
  const { samples } = listen(sensor);
  const totals = () => ({
    samples: samples.length,
    lost: sum(samples.map(({ lost }) => lost)),
    missed: chip.counters.missed,
    transfers: bus.transfers,
  });
  return { run: (periods) => world.clock.advance((1000 * periods) / rate).then(totals) };
}

describe("the conversion timer", function () {
  this.timeout(0);

  it("counts no loss and adds no bus traffic after one late DRDY edge", async () => {
    const choices = fc.record({
      rate: fc.constantFrom(9, 37, 150),
      timerSpeed: percent(80, 120),
      lateEdge: fc.integer({ min: 1, max: 40 }),
      lateByPeriods: percent(5, 250),
    });
    const property = fc.asyncProperty(choices, async (choice) => {
      const { run } = streamWithLateEdge(choice);
      const settled = await run(80);
      const later = await run(80);
      assertNear(settled.lost, settled.missed, choice.lateEdge > 10 && choice.lateByPeriods < 0.8 ? 0 : 1, "lost");
      assert.equal(later.lost, settled.lost);
      assert.ok((later.transfers - settled.transfers) / (later.samples - settled.samples) < 1.4);
    });
    await fc.assert(property, SEEDED);
  });

  it("finds the true period again after any single wrong observation", () => {
    const choices = fc.record({
      periodMs: percent(75, 130).map((ratio) => 20 * ratio),
      wrongAt: fc.nat(30),
      errorPeriods: percent(-300, 300),
      kind: fc.constantFrom("edge", "interval", "upper bound"),
    });
    const property = fc.property(choices, ({ periodMs, wrongAt, errorPeriods, kind }) => {
      const timer = new ConversionTimer(20);
      timer.restart(periodMs, 0.1);
      for (let n = 0; n < 80; n++) {
        const trueMs = (n + 1) * periodMs;
        const seenMs = trueMs + (n === wrongAt ? errorPeriods * periodMs : 0);
        const widthMs = n === wrongAt && kind === "interval" ? 2 : 0;
        const missed =
          n === wrongAt && kind === "upper bound"
            ? timer.observeUpperBound(seenMs)
            : timer.observeInterval(seenMs - widthMs, seenMs).missed;
        const { atMs, overwritten } = timer.read(trueMs + 0.5, trueMs + 0.8);
        if (n < wrongAt + 10) continue;
        assert.equal((missed ?? 0) + overwritten, 0);
        assertNear([atMs, timer.periodMs], [trueMs, periodMs], 0.2);
      }
    });
    fc.assert(property, { ...SEEDED, numRuns: 20 * SEEDED.numRuns });
  });
});
