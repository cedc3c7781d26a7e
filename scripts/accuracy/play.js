// Plays rows through a detector, as a replay through its node would, but without Node-RED or a file.
const { durationSeconds } = require("../../dist/lib/alarm/episode");
const { alarmSchema } = require("../../dist/lib/alarm/settings");
const { AlarmWatch } = require("../../dist/lib/alarm/watch");
const { systemClock } = require("../../dist/lib/clock");
const { Observatory } = require("../../dist/lib/geomag/observatory");
const { geomagSchema } = require("../../dist/lib/geomag/settings");
const { Meter } = require("../../dist/lib/meter/meter");
const { meterSchema } = require("../../dist/lib/meter/settings");
const { correct } = require("../../dist/lib/sensor/correction");
const { sensorSchema } = require("../../dist/lib/sensor/settings");
const { parseSettings } = require("../../dist/lib/settings/schema");

/** A UTC midnight. */
const START_MS = Date.UTC(2025, 2, 10);
const ignore = () => undefined;

/** Each makes a node's detector, which puts the parts of its messages that are scored into `outputs`. */
const DETECTORS = {
  meter: (sensor, settings, outputs, common) =>
    new Meter(sensor, parseSettings(meterSchema, settings), {
      ...common,
      reading: (payload, timestamp) => outputs[0].push({ payload, timestamp }),
      event(meter, payload, timestamp) {
        outputs[["fault", "recovered"].includes(meter.event) ? 2 : 1].push({ meter, payload, timestamp });
      },
    }),
  alarm: (sensor, settings, outputs, common) =>
    new AlarmWatch(sensor, parseSettings(alarmSchema, settings), {
      ...common,
      checked: ignore,
      fault: ignore,
      transition({ state, episode, outcome }, { timestamp }) {
        const ended = episode && { peak: episode.worst.value, duration: durationSeconds(episode) };
        outputs[state === "raised" ? 0 : 1].push({ alarm: { state, outcome, ...ended }, timestamp });
      },
    }),
  geomag: (sensor, settings, outputs, common) =>
    new Observatory(sensor, parseSettings(geomagSchema, settings), {
      ...common,
      problem: ignore,
      step: ignore,
      fault: ignore,
      minute: ({ index, nanotesla }) => outputs[0].push({ payload: nanotesla, timestamp: 60_000 * index }),
      activity: (index, payload) => outputs[1].push({ payload, timestamp: 60_000 * index }),
      levelChange: (index, payload) => outputs[2].push({ payload, timestamp: 60_000 * index }),
    }),
};

/** Resolves with the messages of each output. `trace` gets the detector's decisions, with the ms of the row. */
async function play({ rows, node, settings, sensor: properties }, { startMs = START_MS, trace } = {}) {
  const sensor = {
    settings: parseSettings(sensorSchema, { interface: "replay", replayFile: "scene", ...properties }),
    clock: systemClock,
    state: { phase: "ready" },
    alarmSlot: { release: ignore },
    join: ignore,
    listen: ignore,
  };
  const outputs = [[], [], []];
  let nowMs = 0;
  let finished;
  const common = {
    state: ({ phase }) => phase === "finished" && finished(),
    warning: (text) => trace?.(nowMs, `warning: ${text}`),
    trace: trace && ((text) => trace(nowMs, text)),
  };
  const detector = DETECTORS[node](sensor, settings, outputs, common);
  detector.start?.();
  for (const [ms, uncorrected] of rows) {
    nowMs = ms;
    const field = correct(uncorrected, sensor.settings);
    detector.onSample({ timestamp: startMs + ms, monotonicMs: ms, field, uncorrected, samples: 1, lost: 0 });
  }
  await new Promise((resolve) => {
    finished = resolve;
    detector.onState({ phase: "finished" });
  });
  return outputs;
}

module.exports = { play, START_MS };
