// The ceiling: a process that does nothing but read. It sleeps through most of each period, then polls closely.
// With `forward` it also hands each sample to its parent, as any loop must to be of use.
const { predictPerformance, systemClock } = require("../..");
const { askForPromptWakeUps } = require("../../dist/lib/acquisition/worker/priority");
const { startPlainChip } = require("./plain-chip");
const { Tally } = require("./tally");

const { sensors, warmUpMs, durationMs, forward } = JSON.parse(process.argv[2]);
const [{ axes = "xyz", cycleCountX: count, rate }] = sensors;
const periodMs = 1000 / predictPerformance({ axes, cycleCounts: [count, count, count], rateHz: rate }).rateHz;
const chips = sensors.map((sensor) => ({ poll: startPlainChip(sensor), dueMs: 0 }));
const tally = new Tally();

function run(lengthMs) {
  for (const endMs = systemClock.nowMs() + lengthMs; systemClock.nowMs() < endMs;) {
    const chip = chips.reduce((first, other) => (other.dueMs < first.dueMs ? other : first));
    systemClock.blockMs(Math.max(0, chip.dueMs - systemClock.nowMs()));
    const askedAtMs = systemClock.nowMs();
    const x = chip.poll();
    if (x !== undefined) tally.add(chip, x);
    if (x !== undefined && forward) process.send({ sample: x, atMs: askedAtMs });
    chip.dueMs = askedAtMs + periodMs * (x === undefined ? 0.1 : 0.7);
  }
}

askForPromptWakeUps();
run(warmUpMs);
tally.restart();
process.send({ measuring: true });
run(durationMs);
process.send({ result: tally.result });
process.on("disconnect", () => process.exit());
