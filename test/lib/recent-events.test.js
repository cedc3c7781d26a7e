const assert = require("node:assert/strict");
const { RecentEvents } = require("../../dist/lib/events/recent-events");

describe("an event that a restart has interrupted", () => {
  it("is listed, unless it had been already", () => {
    const events = new RecentEvents();
    events.end(events.begin(10_000, {}), { duration: 3 });
    for (const endedAt of [12_900, 60_000]) events.addInterrupted(endedAt, { duration: 3 });
    assert.deepEqual(
      events.list.map(({ timestamp }) => timestamp),
      [57_000, 10_000],
    );
  });
});
