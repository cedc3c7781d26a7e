const assert = require("node:assert/strict");
const fc = require("fast-check");
const { TurnCounter } = require("../../../dist/lib/meter/counter");
const { upgraded } = require("../../../dist/lib/meter/saved");
const { MeterTrial } = require("../../../dist/lib/meter/trial");
const { Magnet } = require("../../support/magnet");
const { assertNear } = require("../../support/tools");

function bench(options) {
  const [magnet, trial] = [new Magnet(), new MeterTrial()];
  /** Returns the count. */
  function run(hertz, seconds, more) {
    magnet.hertz = hertz;
    magnet.play(trial, seconds, { ...options, ...more });
    return trial.view.turns;
  }
  return { magnet, trial, run };
}

/** A magnet that passes at 5 s, with this strength and direction. */
const passing =
  (size, [mx, my, mz], speed) =>
  (seconds) => {
    const s = speed * (seconds - 5);
    const [square, along] = [1 + s * s, (3 * (mx * s + my)) / (1 + s * s)];
    return [along * s - mx, along - my, -mz].map((value) => (size * value) / square ** 1.5);
  };

describe("the count of a meter's turns", () => {
  it("is within 0.5% through abrupt changes of speed up to 58 Hz, with noise and hum", function () {
    this.timeout(0);
    const stretch = fc.tuple(fc.constantFrom(0, 0.1, 1, 6, 17, 31, 44, 50, 58), fc.integer({ min: 5, max: 25 }));
    const property = fc.property(
      fc.constantFrom(3, 10, 60),
      fc.array(stretch, { minLength: 8, maxLength: 12 }),
      (size, stretches) => {
        const { magnet, run } = bench({ rate: 533, hum: 0.5 });
        magnet.size = size;
        for (const [hertz, tenths] of [...stretches, [40, 100]]) run(hertz, tenths / 10);
        assertNear(run(0, 4), magnet.turns, 0.005 * magnet.turns);
      },
    );
    fc.assert(property, { seed: Number(process.env.SEED ?? 1), numRuns: Number(process.env.RUNS ?? 25) });
  });

  for (const axes of ["xyz", "x"]) {
    const doubt = axes === "x" ? 0.75 : 0.05;

    it(`includes the first turns, at 140 s a turn and a swing of 3 µT, on ${axes}`, () => {
      const { magnet, run } = bench({ axes });
      magnet.size = 1.5;
      run(1 / 140, 640);
      assertNear(run(0, 1000), magnet.turns, Math.max(doubt, 0.1));
    });

    it(`follows drift, a nudge, and a weaker and a stronger signal, on ${axes}`, () => {
      const { magnet, run } = bench({ axes });
      run(2, 20, { extra: (seconds) => [seconds, -seconds, 0] });
      for (const [centre, size] of [
        [[40, -25, 45], 5],
        [[47, -21, 50], 5],
        [[47, -21, 50], 2],
        [[47, -21, 50], 20],
      ]) {
        Object.assign(magnet, { centre, size });
        run(0, 10);
        run(1.5, 10);
      }
      assertNear(run(0, 20), magnet.turns, axes === "x" ? 2 : 1);
    });

    it(`gains nothing from hum, spikes or a passing magnet, before or after learning, on ${axes}`, () => {
      const { run } = bench({ axes });
      for (const seconds of [0, 5.1]) {
        run(2, seconds);
        const before = run(0, 10);
        run(0, 20, { hum: 4 });
        run(0, 20, { hum: 4, rate: 533 });
        run(0, 10, { extra: (time) => [Math.round(time * 37.5) % 20 ? 0 : 90, 0, 0] });
        for (const size of [2, 6, 40]) {
          for (const moment of [
            [1, 0, 0],
            [0, 1, 0],
            [0.5, -0.6, 0.6],
          ]) {
            for (const speed of [1, 4]) run(0, 25, { extra: passing(size, moment, speed) });
          }
        }
        assertNear(run(0, 10), before, seconds && 0.5);
      }
    });
  }

  it("counts at once on a line that release b2fdf43 saved", () => {
    const saved = upgraded({ turns: 9, pattern: { kind: "line", axis: [1, 0, 0], centre: [20, 0, 0], swing: 10 } });
    let position;
    const counter = new TurnCounter((progress) => (position = progress.position), saved);
    Object.assign(new Magnet(), { hertz: 0.5 }).play(counter, 2.4, { axes: "x" });
    assert.equal(position, 1);
  });

  it("shows a fifth of a turn, and gains nothing from rocking", () => {
    const { magnet, run } = bench();
    run(1, 3);
    run(0, 10);
    run(0.01, 20);
    const before = run(0, 60);
    assertNear(before, magnet.turns, 0.04);
    for (let swing = 0; swing < 60; swing++) run(swing % 2 ? 0.8 : -0.8, 0.8);
    assertNear(run(0, 5), before, 0.04);
  });

  it("stays where it is through an idle month of drift", () => {
    const drift = (seconds) => [
      3 * Math.sin(seconds / 13_751) + seconds / 4e5,
      2 * Math.cos(seconds / 13_751) - 2,
      Math.sin(seconds / 3e4),
    ];
    for (const seconds of [0, 5.1]) {
      const { run } = bench();
      run(2, seconds);
      const before = run(0, 10);
      assert.equal(run(0, 30 * 86_400, { rate: 0.05, extra: drift }), before);
    }
  });
});
