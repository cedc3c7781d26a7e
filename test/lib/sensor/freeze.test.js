const assert = require("node:assert/strict");
const { Sensor } = require("../../..");
const { FreezeDetector } = require("../../../dist/lib/sensor/freeze");
const { gaussian } = require("../../support/recordings");
const { listen, World } = require("../../support/world");

const FIELD = [20.03, -5.01, 45.07];

/** The second at which the sensor is first called frozen. `changeAt` gives what is added to each axis. */
function frozenAt(changeAt, { rate = 10, step = 0.013, seconds = 600 } = {}) {
  const detector = new FreezeDetector();
  for (let n = 0; n < seconds * rate; n++) {
    const field = FIELD.map((value, axis) => step * Math.round((value + changeAt(n / rate, axis)) / step));
    detector.add((1000 * n) / rate, field);
    if (detector.frozenAt) return n / rate;
  }
  return undefined;
}

describe("the judgement that a sensor is frozen", () => {
  const SENSORS = {
    "an RM3100": { noise: 0.015, step: 0.013, rate: 37 },
    "an RM3100 at its fastest": { noise: 0.03, step: 0.05, rate: 533 },
    "an RM3100 beside a cable": { noise: 0.03, step: 0.013, rate: 37, hum: 0.5 },
    "a cheap magnetometer": { noise: 0.4, step: 0.083, rate: 10 },
    "a sender with one reading a second": { noise: 0.1, step: 0.1, rate: 1 },
  };
  for (const [name, { noise, hum = 0, ...options }] of Object.entries(SENSORS)) {
    it(`is made within 40 s of the freeze, and not before, for ${name}`, () => {
      const random = gaussian(1);
      const second = frozenAt((t) => (t < 120 ? noise * random() + hum * Math.sin(314.3 * t) : 0), options);
      assert.ok(second >= 129 && second <= 160, `${second}`);
    });
  }

  it("is never made of a coarse sensor, wherever its field lies between two steps", () => {
    for (const noise of [0.01, 0.02, 0.03, 0.05]) {
      const random = gaussian(2);
      const drifting = (t) => 0.05 * Math.floor(t / 600) + noise * random();
      assert.equal(frozenAt(drifting, { step: 0.25, seconds: 7200 }), undefined);
    }
  });

  it("is never made of a noiseless source whose magnet stops, at any speed", () => {
    for (const step of [1e-6, 0.013, 0.25])
      for (const size of [1.5, 2.5, 10])
        for (const hertz of [0.1, 1.3, 2.7, 3.9, 4.6]) {
          const turning = (t, axis) => size * Math.cos(2 * Math.PI * hertz * Math.min(t, 60) + axis);
          assert.equal(frozenAt(turning, { step }), undefined, `${[step, size, hertz]}`);
        }
  });

  it("allows for a sender that repeats each reading for a minute", () => {
    const random = gaussian(3);
    const readings = Array.from({ length: 200 }, () => FIELD.map(() => 0.1 * random()));
    const repeating = (t, axis) => readings[Math.floor(t / 60)][axis];
    assert.equal(frozenAt(repeating, { rate: 1, seconds: 12_000 }), undefined);
  });
});

describe("a frozen sensor", () => {
  let world, chip;
  const open = () => new Sensor({}, { registry: world.registry, id: "one" });
  const phases = ({ states }) => states.map(({ phase, error }) => error?.code ?? phase).join();

  async function frozen() {
    world = new World();
    ({ chip } = world.add());
    chip.noisy = true;
    const sensor = open();
    const user = listen(sensor);
    await world.clock.advance(20_000);
    chip.noisy = false;
    await world.clock.advance(15_000);
    return { sensor, user };
  }

  it("is a fault that holds back its samples, until it measures again", async () => {
    const { user } = await frozen();
    const count = user.samples.length;
    await world.clock.advance(5000);
    assert.equal(user.samples.length, count);
    chip.noisy = true;
    await world.clock.advance(1000);
    assert.equal(phases(user), "connecting,ready,RM3100_FROZEN,ready");
    assert.ok(user.samples.length > count);
  });

  it("is still a fault after a deploy", async () => {
    void (await frozen()).sensor.close();
    await world.clock.advance(1000);
    const user = listen(open());
    await world.clock.advance(2000);
    assert.equal(phases(user), "connecting,RM3100_FROZEN");
  });

  it("answers no trigger", async () => {
    const refused = assert.rejects((await frozen()).sensor.measure(), { code: "RM3100_FROZEN" });
    await world.clock.advance(1000);
    await refused;
  });
});
