const assert = require("node:assert/strict");
const fc = require("fast-check");
const rm3100 = require("../../..");
const { bench, DEFAULTS } = require("../../support/bench");
const { assertNear } = require("../../support/tools");

const { RATES_HZ, Rm3100, selfTest, SimulatedBus, toMicrotesla } = rm3100;

describe("the driver, as a plain Node program imports it", () => {
  it("gives any field within half a count, at any cycle counts and on any axes", () => {
    const triple = (each) => fc.tuple(each, each, each);
    const cases = [fc.constantFrom("x", "y", "z", "xy", "xz", "yz", "xyz"), triple(fc.integer({ min: 1, max: 2000 }))];
    const property = fc.property(
      ...cases,
      triple(fc.double({ min: -800, max: 800, noNaN: true })),
      (axes, cycleCounts, truth) => {
        const { chip, field } = bench({ axes, cycleCounts });
        chip.field = () => truth;
        field().forEach((value, axis) => {
          if (axes.includes("xyz"[axis])) assertNear(value, truth[axis], 0.500001 / (0.3671 * cycleCounts[axis] + 1.5));
          else assert.ok(Number.isNaN(value));
        });
      },
    );
    fc.assert(property, { seed: 1, numRuns: 300 });
  });

  it("writes each axis its own cycle count, and does not round the gain (runMag)", () => {
    const { chip } = bench({ cycleCounts: [50, 300, 400] });
    assert.deepEqual([...chip.registers.subarray(4, 10)], [0, 50, 1, 44, 1, 144]);
    assertNear(toMicrotesla([7492, 7492, 7492], [200, 200, 200]), [100, 100, 100], 1e-9);
  });

  it("reads all 24 bits with their sign (INAV 10746)", () => {
    const { chip, driver } = bench();
    chip.registers.set([0x00, 0x00, 0x01, 0xff, 0xff, 0xfe, 0x80, 0x12, 0x34], 0x24);
    assert.deepEqual(driver.readCounts(), [1, -2, -0x7fedcc]);
  });

  it("starts continuous mode only after the cycle counts and the rate (INAV 10748)", () => {
    const { driver, writes } = bench();
    driver.startContinuous();
    assert.deepEqual(writes.at(-1), [0x01, 0x79]);
    assert.ok(writes.slice(0, -1).every(([register, value]) => register !== 0x01 || value === 0));
  });

  it("reaches each of the 14 rates", () => {
    assert.equal(RATES_HZ.length, 14);
    RATES_HZ.forEach((rateHz, index) => {
      const { chip, clock, driver } = bench({ axes: "x", cycleCounts: [50, 50, 50], rateHz });
      driver.startContinuous();
      clock.blockMs(200_000 / rateHz);
      chip.catchUp();
      assert.equal(chip.registers[0x0b], 0x92 + index);
      assertNear(chip.counters.made, 200, 10, `conversions at ${rateHz} Hz`);
    });
  });

  const leftovers = {
    "streaming at another gain": [
      [0x04, 0, 30, 0, 30, 0, 30],
      [0x01, 0x79],
    ],
    "in the middle of a single measurement": [
      [0x04, 255, 255],
      [0x00, 0x70],
    ],
    "in self-test mode": [[0x33, 0x8f]],
    "summing 60 conversions": [[0x0a, 60]],
    "with a handshake that never clears DRDY": [
      [0x35, 0x08],
      [0x04, 0, 1, 0, 1, 0, 1],
      [0x00, 0x70],
    ],
    "with garbage in TMRC (Linux CVE-2024-26702)": [[0x0b, 0x03]],
  };
  for (const [state, writes] of Object.entries(leftovers)) {
    it(`takes over a chip that was left ${state}`, () => {
      const { chip, field } = bench({}, (chip, clock) => {
        for (const [register, ...bytes] of writes) chip.write(register, bytes);
        clock.blockMs(20);
      });
      assertNear(field(), [20, -5, 45], 0.007);
      assert.equal(chip.registers[0x0b], 0x96);
    });
  }

  it("refuses a chip whose settings do not read back", () => {
    const bus = new SimulatedBus();
    const deaf = {
      read: bus.read.bind(bus),
      write: (register, bytes) => register === 0x04 || bus.write(register, bytes),
    };
    assert.throws(() => new Rm3100(deaf).prepare({ ...DEFAULTS, cycleCounts: [50, 50, 50] }), /read back differently/);
  });

  it("checks identity before it writes, and accepts an unknown revision", () => {
    for (const level of [0x00, 0xff, 0x55]) {
      const other = {
        read: (_, length) => Buffer.alloc(length, level),
        write: () => assert.fail("wrote to a stranger"),
      };
      assert.throws(() => new Rm3100(other).prepare(DEFAULTS), { code: "RM3100_NO_DEVICE" });
    }
    assert.equal(bench({}, (chip) => (chip.revid = 0x23)).driver.revid, 0x23);
  });

  it("decodes the handshake flags", () => {
    const { chip, driver } = bench();
    const raised = () => Object.keys(driver.readHandshake()).filter((name) => driver.readHandshake()[name]);
    assert.deepEqual(raised(), ["readClearsReady"]);
    chip.write(0x02, [0]);
    driver.readCounts();
    driver.startContinuous();
    chip.write(0x00, [0x70]);
    assert.deepEqual(raised(), ["readClearsReady", "undefinedRegister", "modeCollision", "readBeforeReady"]);
  });

  it("leaves the chip idle, with its usual handshake", () => {
    const { chip, driver } = bench();
    driver.startContinuous();
    driver.release();
    assert.deepEqual([chip.mode, chip.registers[0x35] & 3], ["idle", 3]);
  });

  it("leaves the cycle counts at their reset values", () => {
    const { chip, driver } = bench({ cycleCounts: [400, 50, 300] });
    driver.release();
    assert.deepEqual([...chip.registers.subarray(4, 10)], [0, 200, 0, 200, 0, 200]);
  });

  it("gives up on DRDY in bounded time", () => {
    const { chip, field } = bench();
    chip.mute = true;
    assert.throws(field, { code: "RM3100_TIMEOUT" });
  });

  // Each axis takes 2.272 ms. DRDY is looked at after one axis and after all three.
  const readyModes = {
    "sequence-with-alarm": { quiet: [false, false], alarmed: [false, true] },
    axis: { quiet: [true, true], alarmed: [true, true] },
    sequence: { quiet: [false, true], alarmed: [false, true] },
    alarm: { quiet: [false, false], alarmed: [true, true] },
  };
  for (const [mode, expected] of Object.entries(readyModes)) {
    it(`raises DRDY as DRDM mode "${mode}" says`, () => {
      for (const [state, upper] of Object.entries({ quiet: 5000, alarmed: 100 })) {
        const { clock, driver } = bench();
        assert.ok(driver.setAlarm({ relative: false, lower: [1, 0, 0], upper: [upper, 0, 0], hysteresis: [0, 0, 0] }));
        driver.startContinuous(mode);
        assert.deepEqual(
          [2.5, 5].map((ms) => (clock.blockMs(ms), driver.isReady())),
          expected[state],
        );
      }
    });
  }

  it("reproduces the manual's alarm example in the ALARM bit", () => {
    for (const [relative, expected] of [
      [false, "0111000"],
      [true, "0100100"],
    ]) {
      const { chip, clock, driver } = bench({ axes: "x" });
      driver.setAlarm({ relative, lower: [0x0a00, 0, 0], upper: [0x1000, 0, 0], hysteresis: [0x0100, 0, 0] });
      const bits = [0x0f00, 0x1100, 0x1100, 0x1100, 0x0f00, 0x0f00, 0x0f00].map((count) => {
        chip.field = () => [count / 74.92, 0, 0];
        driver.startContinuous();
        clock.blockMs(5);
        return Number(driver.stopAndReadAlarm());
      });
      assert.equal(bits.join(""), expected);
    }
  });

  it("starts a self-test with one POLL, and measures again afterwards (PX4 19207, 19237)", () => {
    const { run, writes, field } = bench();
    writes.length = 0;
    assert.deepEqual(run(selfTest).coils, { x: true, y: true, z: true });
    assert.deepEqual(writes.slice(0, 3), [
      [0x33, 0x8f],
      [0x00, 0x70],
      [0x01, 0],
    ]);
    assertNear(field(), [20, -5, 45], 0.007);
  });

  it("encodes the self-test's timeout and periods", () => {
    const { run, writes } = bench();
    for (const [timeoutUs, periods, value] of [
      [30, 1, 0x85],
      [60, 2, 0x8a],
      [120, 1, 0x8d],
    ]) {
      writes.length = 0;
      run(selfTest, { timeoutUs, periods });
      assert.deepEqual(writes[0], [0x33, value]);
    }
  });

  it("predicts the manual's performance table", () => {
    for (const [count, nanotesla, noise, fastestHz, microamps] of [
      [50, 50, 30, 1600, 70],
      [100, 26, 20, 850, 135],
      [200, 13, 15, 440, 260],
    ]) {
      const predicted = rm3100.predictPerformance({ axes: "xyz", cycleCounts: [count, count, count], rateHz: 600 });
      assertNear(predicted, { resolutionNanotesla: nanotesla, noiseNanotesla: noise }, 0.5);
      assertNear(
        [(3 * predicted.rateHz) / fastestHz, (8 * predicted.currentMicroamps) / predicted.rateHz / microamps],
        [1, 1],
        0.015,
      );
    }
  });
});
