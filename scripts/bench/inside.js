// Runs inside the Node-RED that is being measured.
const { startPlainChip } = require("./plain-chip");
const { Tally } = require("./tally");

const BLOCKED = { forMs: 100, everyMs: 500 };

/** Timestamps follow the wall clock, so delays are measured by it. Date.now() rounds down. */
const wallMs = () => Date.now() + 0.5;

module.exports = (RED, settings) => {
  const tally = new Tally();
  let lastMessageAtMs;
  settings.functionGlobalContext = {
    count({ topic, timestamp, rm3100 }) {
      lastMessageAtMs = wallMs();
      tally.add(topic, rm3100.raw.x, rm3100.lost, timestamp && lastMessageAtMs - timestamp);
    },
  };
  return {
    lastMessageAtMs: () => lastMessageAtMs,
    beBusy() {
      setInterval(() => {
        for (const endMs = performance.now() + BLOCKED.forMs; performance.now() < endMs;);
      }, BLOCKED.everyMs);
    },
    /** What people build without this package. */
    pollWithTimer(sensors) {
      const polls = sensors.map(startPlainChip);
      setInterval(() => {
        polls.forEach((poll, topic) => {
          const x = poll();
          if (x !== undefined) RED.nodes.getNode("count").receive({ topic, rm3100: { raw: { x } } });
        });
      }, 1);
    },
    restart: () => tally.restart(),
    result: () => tally.result,
  };
};
