const assert = require("node:assert/strict");
const { nextLeakState } = require("../../../dist/lib/meter/leaks/state");
const { LEAK_REASONS } = require("../../../dist/lib/report/types");

const STATES = [
  { phase: "none" },
  ...["open", "latched"].flatMap((phase) => LEAK_REASONS.map((reason) => ({ phase, reason }))),
];
const SUBSETS = LEAK_REASONS.reduce((sets, reason) => sets.flatMap((set) => [set, [...set, reason]]), [[]]);

/** Every case. Only a lack of rest can be breached while the meter does not turn. */
const CASES = STATES.flatMap((state) =>
  ["flowing", "still", "unknown"].flatMap((flow) =>
    SUBSETS.filter((breached) => flow === "flowing" || breached.every((reason) => reason === "no-rest")).flatMap(
      (breached) =>
        [false, true].map((latch) => ({
          state,
          flow,
          breached,
          latch,
          next: nextLeakState(state, { breached, flow }, latch),
        })),
    ),
  ),
);

function assertAlways(applies, holds) {
  const cases = CASES.filter(applies);
  assert.ok(cases.length > 0);
  assert.deepEqual(
    cases.filter((each) => !holds(each)),
    [],
  );
}

describe("a leak's state", () => {
  it("never ends or eases while the flow is unknown", () =>
    assertAlways(
      ({ flow }) => flow === "unknown",
      ({ next }) => [undefined, "opened"].includes(next.change),
    ));

  it("never ends by itself with a latch", () =>
    assertAlways(
      ({ latch }) => latch,
      ({ next }) => next.change !== "ended",
    ));

  it("is never none while a rule is breached", () =>
    assertAlways(
      ({ breached }) => breached.length > 0,
      ({ next }) => next.state.phase !== "none",
    ));

  it("is opened again by a graver reason, and not by a lesser one", () =>
    assertAlways(
      ({ state, breached }) => state.phase === "open" && breached.length > 0,
      ({ state, breached, next }) =>
        (next.change === "opened") === LEAK_REASONS.indexOf(breached[0]) < LEAK_REASONS.indexOf(state.reason),
    ));

  it("is opened from latched by any use that breaches a rule", () =>
    assertAlways(
      ({ state, breached }) => state.phase === "latched" && breached.some((reason) => reason !== "no-rest"),
      ({ next, breached }) => next.change === "opened" && next.state.reason === breached[0],
    ));
});
