const { Sensor } = require("../..");
const { Input } = require("../../dist/lib/input/input");
const { inputSchema } = require("../../dist/lib/input/settings");
const { parseSettings } = require("../../dist/lib/settings/schema");
const { differences } = require("../../dist/lib/signal/statistics");
const { sum } = require("./tools");
const { World } = require("./world");

const FIELD = { x: 20.5, y: -5.5, z: 45.5 };

/** An input and its sensor, on the fake clock. */
function bench(settings = {}, sensorSettings = {}, senderMemory = {}) {
  const { clock, registry } = new World();
  const [samples, errors, warnings, states] = [[], [], [], []];
  const warning = (text) => warnings.push(text);
  const sensor = new Sensor({ interface: "flow", ...sensorSettings }, { registry, onWarning: warning });
  sensor.senderMemory = senderMemory;
  const user = { onSample: (sample) => samples.push(sample), onState: ({ phase }) => states.push(phase) };
  sensor.join(user);
  sensor.listen(user);
  const input = new Input(sensor, parseSettings(inputSchema, settings), {
    unreadable: ({ message }) => errors.push(message),
    reading() {},
    warning,
  });
  /** Sends a payload, and lets a time in ms pass. */
  function send(payload, waitMs = 0, more = {}) {
    input.receive({ payload, ...more });
    return clock.advance(waitMs);
  }
  const steps = () => differences(samples.map(({ timestamp }) => timestamp));
  return {
    clock,
    sensor,
    send,
    samples,
    errors,
    warnings,
    states,
    steps,
    lost: () => sum(samples.map(({ lost }) => lost)),
  };
}

module.exports = { bench, FIELD };
