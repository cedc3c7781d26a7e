const assert = require("node:assert/strict");
const fc = require("fast-check");
const { planMerge } = require("../../../dist/lib/sensor/merge");
const { PRESETS, sensorSchema } = require("../../../dist/lib/sensor/settings");
const { examine, parseSettings } = require("../../../dist/lib/settings/schema");

describe("merging two config nodes", () => {
  const side = ({ hasMeter = false, ...properties }) => ({
    settings: parseSettings(sensorSchema, properties),
    hasMeter,
  });
  const plan = (kept, replaced) => planMerge(side(kept), side(replaced));

  it("carries a driveway's hum filter over, with the sampling that it needs", () => {
    assert.deepEqual(plan({}, { humFilter: true }).changes, { humFilter: true });
    assert.deepEqual(plan({ rate: 300 }, { humFilter: true }).changes, { humFilter: true, rate: 37 });
  });

  it("gives a meter its speed, and says that the hum filter is lost", () => {
    const meter = { rate: 600, hasMeter: true };
    assert.deepEqual(plan({ humFilter: true }, meter), {
      differing: ["humFilter", "rate"],
      changes: { humFilter: false, rate: 600 },
      losesHumFilter: true,
    });
    assert.deepEqual(plan(meter, { humFilter: true }).changes, {});
    assert.equal(plan(meter, { humFilter: true }).losesHumFilter, true);
  });

  it("carries a position only into a blank", () => {
    const position = { latitude: 1, longitude: 2, altitude: 300 };
    assert.deepEqual(plan({}, position).changes, position);
    assert.deepEqual(plan({ latitude: 5, longitude: 6 }, position).changes, {});
  });

  it("enables the axes that the moved nodes had", () => {
    assert.deepEqual(plan({ axes: "z" }, { axes: "xy" }).changes, { axes: "xyz" });
  });

  it("shows another orientation, and leaves it", () => {
    const { differing, changes } = plan({}, { orientation: "y,x,-z" });
    assert.deepEqual([differing, changes], [["orientation"], {}]);
  });

  it("leaves the sampling of a sensor in the flow to its sender", () => {
    assert.deepEqual(plan({ interface: "flow" }, { rate: 600, cycleCountX: 50, hasMeter: true }).changes, {});
  });

  it("makes a valid sensor of any two", () => {
    const isValid = (properties) => examine(sensorSchema, properties).problems.length === 0;
    const sensors = fc
      .record({
        interface: fc.constantFrom("i2c", "usb", "spi", "flow"),
        axes: fc.constantFrom("xyz", "xy", "z"),
        preset: fc.constantFrom(...Object.values(PRESETS)),
        humFilter: fc.boolean(),
        hasMeter: fc.boolean(),
      })
      .map(({ preset: { cycleCount: count, rate }, ...rest }) => ({
        ...rest,
        ...{ rate, cycleCountX: count, cycleCountY: count, cycleCountZ: count },
      }))
      .filter(isValid);
    const property = fc.property(sensors, sensors, (kept, replaced) =>
      isValid({ ...kept, ...plan(kept, replaced).changes }),
    );
    fc.assert(property, { seed: Number(process.env.SEED ?? 1), numRuns: Number(process.env.RUNS ?? 500) });
  });
});
