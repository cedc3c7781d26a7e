const { alarmSchema } = require("../../dist/lib/alarm/settings");
const { AlarmWatch } = require("../../dist/lib/alarm/watch");
const { parseSettings } = require("../../dist/lib/settings/schema");

/** Starts an alarm without Node-RED. `events` gets the state of each message that its node would send. */
function watching(sensor, settings) {
  const events = [];
  let faulty = false;
  const watch = new AlarmWatch(sensor, parseSettings(alarmSchema, settings), {
    verdict: ({ state }) => void events.push(state),
    state({ phase }) {
      if (faulty !== (phase === "fault")) events.push(faulty ? "recovered" : "fault");
      faulty = phase === "fault";
    },
    warning() {},
    judged() {},
  });
  watch.start();
  return { watch, events };
}

module.exports = { watching };
