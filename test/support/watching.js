const { alarmSchema } = require("../../dist/lib/alarm/settings");
const { AlarmWatch } = require("../../dist/lib/alarm/watch");
const { parseSettings } = require("../../dist/lib/settings/schema");

/** Starts an alarm without Node-RED. `events` gets the state of each message that its node would send. */
function watching(sensor, settings, state = undefined) {
  const events = [];
  const outcomes = [];
  const warnings = [];
  const note = (name, restored) => void events.push(restored ? `${name} again` : name);
  const watch = new AlarmWatch(
    sensor,
    parseSettings(alarmSchema, settings),
    {
      transition({ state, restored, outcome }) {
        note(state, restored);
        if (outcome) outcomes.push(outcome);
      },
      fault: ({ error, restored }) => note(error ? "fault" : "recovered", restored),
      state() {},
      warning: (text) => warnings.push(text),
      checked() {},
    },
    state,
  );
  watch.start();
  return { watch, events, outcomes, warnings };
}

module.exports = { watching };
