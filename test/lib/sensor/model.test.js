const assert = require("node:assert/strict");
const fc = require("fast-check");
const { assertNear } = require("../../support/tools");
const { cycleCounts, listen, World } = require("../../support/world");

/** x numbers the conversions in steps that the lowest gain resolves. y and z are fixed, and so show a wrong scale. */
const STEP = 0.1;
const WRAP = 8000;

/** A sensor under test, with the truth about its chip. */
class Subject {
  madeAtMs = [];
  unsettled = 0;
  wrong = [];

  constructor(world) {
    Object.assign(this, { world }, world.add());
    this.chip.field = (timeMs) => [((this.madeAtMs.push(timeMs) - 1) % WRAP) * STEP, 33, -71];
    this.user = listen(this.sensor);
  }

  /** The number of the conversion that a sample came from. */
  identify({ field, monotonicMs }) {
    assertNear(field.slice(1), [33, -71], 0.026);
    const made = this.madeAtMs.findLastIndex((timeMs) => timeMs < monotonicMs + 500);
    return made - ((made - Math.round(field[0] / STEP) + WRAP) % WRAP);
  }

  request(work, check) {
    this.unsettled++;
    work
      .then(check, (error) => assert.match(error.code, /^RM3100_/))
      .catch((error) => this.wrong.push(error))
      .finally(() => this.unsettled--);
  }

  check() {
    assert.deepEqual([this.unsettled, this.wrong], [0, []]);
    const { samples } = this.user;
    samples
      .map((sample) => this.identify(sample))
      .forEach((number, index, numbers) => {
        assert.ok(index === 0 || number > numbers[index - 1], "a conversion came twice or out of order");
        assert.ok(index === 0 || samples[index].monotonicMs > samples[index - 1].monotonicMs, "time went back");
      });
  }
}

const ACTIONS = {
  trigger(subject) {
    const askedAtMs = subject.world.clock.nowMs();
    subject.request(subject.sensor.measure(), (sample) =>
      assert.ok(subject.madeAtMs[subject.identify(sample)] > askedAtMs),
    );
  },
  average: (subject) =>
    subject.request(subject.sensor.measure(5), ({ field }) => assertNear(field.slice(1), [33, -71], 0.026)),
  selfTest: (subject) =>
    subject.request(subject.sensor.selfTest({ timeoutUs: 120, periods: 4 }), ({ findings }) =>
      assert.deepEqual(findings.coils, { x: true, y: true, z: true }),
    ),
  listen: ({ sensor, user }, n) => sensor.listen(user, n % 2 === 0),
  gain: ({ sensor }, n) => sensor.configure(cycleCounts([50, 100, 200, 400][n % 4])),
  rate: ({ sensor }, n) => sensor.configure({ rate: [150, 37, 9, 2.3][n % 4] }),
  plug: ({ bus }, n) => (bus.present = n % 2 === 0),
  brownout: ({ chip }) => chip.reset(),
  flaky: ({ bus }, n) => (bus.failEvery = n % 8),
  mute: ({ chip }, n) => (chip.mute = n % 2 === 0),
  hang: ({ bus }, n) => (bus.hang = n % 2 === 0),
  spike: ({ bus }, n) => (bus.spikes = n % 4),
  stall: ({ world }, n) => (world.stalledUntilMs = Math.max(world.stalledUntilMs, world.clock.nowMs() + 500 * n)),
  kill: ({ world }) => [...world.processes].forEach((child) => child.kill()),
};

describe("two sensors under random commands and faults", () => {
  it("give no wrong or repeated value, settle every request, and always come back", async function () {
    this.timeout(0);
    const step = fc.tuple(
      fc.constantFrom(...Object.keys(ACTIONS)),
      fc.nat(1),
      fc.nat(7),
      fc.constantFrom(0, 1, 3, 11, 40, 300, 1100, 2500),
    );
    const property = fc.asyncProperty(fc.array(step, { maxLength: 30, size: "max" }), async (steps) => {
      const world = new World();
      const subjects = [new Subject(world), new Subject(world)];
      for (const [action, who, n, waitMs] of steps) {
        ACTIONS[action](subjects[who], n);
        await world.clock.advance(waitMs);
      }
      await world.clock.advance(Math.max(0, world.stalledUntilMs - world.clock.nowMs()));
      for (const { bus, chip, sensor, user } of subjects) {
        Object.assign(bus, { present: true, failEvery: 0, hang: false, spikes: 0 });
        chip.mute = false;
        sensor.listen(user);
      }
      await world.clock.advance(3000);
      const counts = subjects.map(({ user }) => user.samples.length);
      await world.clock.advance(450);
      subjects.forEach(({ user }, who) => assert.ok(user.samples.length > counts[who], "the stream did not return"));
      await world.clock.advance(1000);
      for (const subject of subjects) subject.check();

      const closed = Promise.all(subjects.map(({ sensor }) => sensor.close()));
      await world.clock.advance(5000);
      await closed;
      assert.deepEqual([world.processes.size, world.clock.timers.length], [0, 0]);
      assert.deepEqual(
        subjects.map(({ chip }) => chip.mode),
        ["idle", "idle"],
      );
    });
    await fc.assert(property, { seed: Number(process.env.SEED ?? 1), numRuns: Number(process.env.RUNS ?? 150) });
  });
});
