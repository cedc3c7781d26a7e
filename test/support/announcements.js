const assert = require("node:assert/strict");

const OUTPUTS = { alarm: ["raised", "cleared"], fault: ["fault", "recovered"] };

/**
 * Holds an alarm's events, such as "raised" or "raised again", against the rule that no state is announced twice unless
 * it says that it is a repeat. Gives what a listener now believes.
 */
function beliefAfter(events) {
  const [raised, faulty] = Object.values(OUTPUTS).map(([on, off]) => {
    const own = events.filter((event) => event.startsWith(on) || event.startsWith(off));
    own.forEach((event, at) => assert.notEqual(event, own[at - 1]?.split(" ")[0], `twice in ${events}`));
    return own.at(-1)?.startsWith(on) ?? false;
  });
  return { raised, faulty };
}

module.exports = { beliefAfter };
